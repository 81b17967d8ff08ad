// Valid routes that some BGP-LS software rejects, and what it takes instead.
// docs/interoperability.md says what each does without this.

#ifndef FLEXLS_SRC_CORE_QUIRKS_QUIRKS_H_
#define FLEXLS_SRC_CORE_QUIRKS_QUIRKS_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "flexls/quirks.h"
#include "flexls/types.h"
#include "src/core/wire/writer.h"

namespace flexls::quirks {

std::optional<Quirks> ParseQuirks(absl::string_view name);

// Whether the peer can take the route in no form.
bool LeavesOut(Quirks quirks, Bytes nlri);

// Writes the NLRI that the peer gets for `nlri`. It depends on `nlri` alone, so
// a withdrawal matches its announcement, and different NLRIs stay different.
void AdaptNlri(Quirks quirks, Bytes nlri, wire::Writer& out);

// Mends or leaves out each TLV that would make the peer discard the attribute.
void AdaptAttribute(Quirks quirks, Bytes attribute, wire::Writer& out);

// The part of `nlri` by which GoBGP 3 tells routes apart.
std::string Gobgp3Key(Bytes nlri);

}  // namespace flexls::quirks

#endif  // FLEXLS_SRC_CORE_QUIRKS_QUIRKS_H_
