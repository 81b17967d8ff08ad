// What an IGP must supply to a RouteTable: all knowledge of its PDUs.
//
// The table has the translator Read some PDUs or slices, all of one router. It
// then asks about what was read, or has its routes emitted, and calls Clear.

#ifndef FLEXLS_SRC_CORE_TABLE_TRANSLATOR_H_
#define FLEXLS_SRC_CORE_TABLE_TRANSLATOR_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "flexls/types.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/pdu/pdu.h"
#include "src/core/table/dependencies.h"
#include "src/core/table/prefix_conflicts.h"
#include "src/core/table/router_properties.h"
#include "src/core/table/subject.h"
#include "src/core/wire/findings.h"
#include "src/core/wire/tlv.h"

namespace flexls::table {

class Deriver;

using SubjectVisitor = absl::FunctionRef<void(const Subject&)>;
using AdvertisementVisitor =
    absl::FunctionRef<void(const PrefixAdvertisement&)>;

// For Cut: appends each TLV of `bytes`, and then any rest that is no whole TLV.
inline void CutTlvs(wire::Framing framing, Bytes bytes,
                    std::vector<Bytes>& slices) {
  wire::TlvReader reader(framing, bytes);
  for (wire::Tlv tlv; reader.Next(tlv); bytes = reader.rest()) {
    slices.push_back(bytes.first(bytes.size() - reader.rest().size()));
  }
  if (!bytes.empty()) slices.push_back(bytes);
}

enum class Reading : uint8_t {
  kEverything,
  // May skip all that gives neither properties, locators nor IP algorithms.
  kSurvey,
};

class Translator {
 public:
  virtual ~Translator() = default;

  // The router or IS-IS pseudonode whose routes the PDU gives.
  virtual bgpls::NodeId RouterOf(const pdu::PduKey& key) const = 0;

  // Sees each PDU that RouteTable::Replace takes, so that the translator can
  // keep those that other routers' routes need. Returns the dependency that
  // `pdu` changes, if any.
  virtual std::optional<Dependency> OnReplace(const pdu::Pdu& /*pdu*/) {
    return std::nullopt;
  }

  // Cuts `pdu` into slices, such that reading them all equals reading it whole.
  // Returns the fields outside the slices on which the meaning of every slice
  // depends, if there are any.
  virtual Bytes Cut(const pdu::Pdu& pdu, std::vector<Bytes>& slices) const = 0;

  // In Check and Read, `slice` is one that Cut gave, or all of the PDU.
  // Returns false, with a finding, if it makes routers ignore the whole PDU.
  virtual bool Check(const pdu::Pdu& /*pdu*/, Bytes /*slice*/,
                     wire::Findings& /*findings*/) const {
    return true;
  }
  // Slices come in order of key and offset, and only from PDUs that pass Check.
  virtual void Read(const pdu::Pdu& pdu, Bytes slice, Reading reading,
                    wire::Findings& findings) = 0;

  // May visit a subject more than once.
  virtual void ListSubjects(SubjectVisitor visit) const = 0;
  virtual RouterProperties FindProperties(const bgpls::NodeId& router) = 0;
  virtual void ListAdvertisements(const bgpls::NodeId& router,
                                  const RouterProperties& properties,
                                  AdvertisementVisitor visit) = 0;
  // Calls Deriver::Derive once for each subject, and always for each node.
  virtual void Emit(Deriver& deriver) = 0;

  // Forgets what was read.
  virtual void Clear() = 0;
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_TRANSLATOR_H_
