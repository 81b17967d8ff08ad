#include "src/sources/isis/attachment.h"

#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"
#include "src/sources/isis/timers.h"
#include "src/sources/packets/lsp_items.h"

namespace flexls::isis_feed {
namespace {

// In any topology (RFC 1142 section 9.8, RFC 5120 section 7.1).
bool IsAttached(Bytes lsp) {
  constexpr uint8_t kAttachedBits = 0x78;
  constexpr uint16_t kTopologyAttachedBit = 0x4000;
  bool is_attached = (lsp[pdu::kLspHeaderSize - 1] & kAttachedBits) != 0;
  wire::TlvReader tlvs(wire::Framing::kIsis, lsp.subspan(pdu::kLspHeaderSize));
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (tlv.type != kTopologies) continue;
    for (wire::Reader topologies(tlv.value); topologies.rest().size() >= 2;)
      is_attached |= (topologies.U16() & kTopologyAttachedBit) != 0;
  }
  return is_attached;
}

}  // namespace

bool Attachment::IsAlone(const Database& level_2, SystemId router) const {
  bool is_alone = true;
  // Its pseudonodes list the others on the LANs where it is designated.
  for (const auto& [key, lsp] : pdu::OfRouter(level_2.lsps(), router)) {
    ForEachNeighbor(lsp.bytes, [&](NodeId node) {
      const SystemId system = node >> 8;
      if (!is_alone || system == router || system == listener_) return;
      const Database::Lsp* other = level_2.Find(FirstLspOf(system));
      is_alone = other != nullptr && IsListenerLsp(other->bytes);
    });
  }
  return is_alone;
}

void Attachment::Enter(State state, os::Time now) {
  if (state != state_) since_ = now;
  state_ = state;
}

void Attachment::Tick(const Databases& databases, SystemId router,
                      os::Time now) {
  if (now < next_check_ || !databases.contains(1)) return;
  next_check_ = now + timers::kAttachmentCheckInterval;
  const Database::Lsp* lsp = databases.at(1).Find(FirstLspOf(router));
  if (lsp == nullptr || lsp->removed()) return;
  const bool is_attached = IsAttached(lsp->bytes);
  if (state_ == State::kAwaitingBit) {
    if (is_attached) Enter(State::kPresent, now);
    return;
  }
  if (state_ == State::kLeft) {
    const bool is_renewed = lsp->version.sequence != sequence_;
    const os::Duration patience =
        is_renewed ? timers::kAttachedBitLag : timers::kLongestRestart;
    if (!is_attached) {
      Enter(State::kAwaitingBit, now);
    } else if (now - since_ >= patience) {
      Enter(State::kBlameless, now);
    }
    return;
  }
  if (!databases.contains(2) || !databases.at(2).Holds(LspsOf(router))) return;
  if (!is_attached || !IsAlone(databases.at(2), router))
    return Enter(State::kPresent, now);
  if (state_ == State::kPresent) Enter(State::kSuspect, now);
  if (state_ == State::kSuspect && now - since_ >= timers::kAttachedAlone) {
    sequence_ = lsp->version.sequence;
    Enter(State::kLeft, now);
  }
}

}  // namespace flexls::isis_feed
