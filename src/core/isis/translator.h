// From IS-IS LSPs to routes. The slices of a fragment are its TLVs.

#ifndef FLEXLS_SRC_CORE_ISIS_TRANSLATOR_H_
#define FLEXLS_SRC_CORE_ISIS_TRANSLATOR_H_

#include <memory>

#include "src/core/table/translator.h"

namespace flexls::isis {

std::unique_ptr<table::Translator> MakeTranslator();

}  // namespace flexls::isis

#endif  // FLEXLS_SRC_CORE_ISIS_TRANSLATOR_H_
