// What an IGP must supply to have its PDUs derived (see deriver.h).
//
// A translator gathers what Read gives it, all of one router, and answers
// questions about that until Forget.

#ifndef FLEXLS_SRC_CORE_TABLE_TRANSLATOR_H_
#define FLEXLS_SRC_CORE_TABLE_TRANSLATOR_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "flexls/types.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/pdu/pdu.h"
#include "src/core/table/facts.h"
#include "src/core/table/prefix_claims.h"
#include "src/core/table/subject.h"
#include "src/core/wire/findings.h"
#include "src/core/wire/tlv.h"

namespace flexls::table {

class Job;

using SubjectVisitor = absl::FunctionRef<void(const Subject&)>;
using ClaimVisitor = absl::FunctionRef<void(const Claim&)>;

// For Cut: each TLV of `bytes`, and then any rest that is no whole TLV.
inline void CutTlvs(wire::Framing framing, Bytes bytes,
                    std::vector<Bytes>& pieces) {
  wire::TlvReader reader(framing, bytes);
  for (wire::Tlv tlv; reader.Next(tlv); bytes = reader.rest()) {
    pieces.push_back(bytes.first(bytes.size() - reader.rest().size()));
  }
  if (!bytes.empty()) pieces.push_back(bytes);
}

// What a translator keeps about one subject of a large router, to spare work in
// its next derivation. The routes must be the same without it.
struct Memo {
  virtual ~Memo() = default;
};

enum class Reading : uint8_t {
  kEverything,
  // May skip all that gives neither facts, locators nor IP algorithms.
  kSurvey,
};

class Translator {
 public:
  virtual ~Translator() = default;

  // The router or IS-IS pseudonode whose routes the PDU gives.
  virtual bgpls::NodeId OriginOf(const pdu::PduKey& key) const = 0;
  // Another name, of size zero, under which routers look for the PDU. They
  // may read it only to choose among several.
  virtual std::optional<bgpls::NodeId> AliasOf(
      const pdu::PduKey& /*key*/) const {
    return std::nullopt;
  }

  // Cuts `pdu` into pieces that can be read alone, such as its TLVs. Reading
  // them all equals reading it whole. Returns the bytes outside of a piece on
  // which its meaning depends, if any.
  virtual Bytes Cut(const pdu::Pdu& pdu, std::vector<Bytes>& pieces) const = 0;

  // In both, `piece` is one of Cut's, or all of the PDU.
  // False, with a finding, if it makes routers ignore the whole PDU.
  virtual bool Check(const pdu::Pdu& /*pdu*/, Bytes /*piece*/,
                     wire::Findings& /*findings*/) const {
    return true;
  }
  // Pieces come in order of key and place, and only from PDUs that pass Check.
  virtual void Read(const pdu::Pdu& pdu, Bytes piece, Reading reading,
                    wire::Findings& findings) = 0;

  // May visit a subject more than once.
  virtual void ListSubjects(SubjectVisitor visit) const = 0;
  virtual Facts FindFacts(const bgpls::NodeId& origin) = 0;
  virtual void ListClaims(const bgpls::NodeId& origin, const Facts& facts,
                          ClaimVisitor visit) = 0;
  // Calls job.Derive once for each subject, the node included.
  virtual void Emit(Job& job) = 0;

  virtual void Forget() = 0;
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_TRANSLATOR_H_
