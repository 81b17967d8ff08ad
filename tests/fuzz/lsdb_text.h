// Targets for LSDB text. Whatever is written must read back the same.

#ifndef FLEXLS_TESTS_FUZZ_LSDB_TEXT_H_
#define FLEXLS_TESTS_FUZZ_LSDB_TEXT_H_

#include <cstdint>
#include <string>

#include "flexls/types.h"
#include "tests/support/bytes.h"

namespace flexls::test {

// The input is a file.
void LsdbText(Bytes input);
// A byte that chooses the IGP, and then a PDU.
void LsdbWriter(Bytes input);

std::string AsLsdbText(const Change& put, uint32_t instance = 0);

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_FUZZ_LSDB_TEXT_H_
