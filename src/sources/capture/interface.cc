#include "src/sources/capture/interface.h"

#include <linux/filter.h>
#include <pcap/pcap.h>

#include <array>
#include <cstdint>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/link.h"
#include "src/sources/capture/link_layer.h"

namespace flexls::capture {
namespace {

// Keeps the bulk out. Of UDP it passes TZSP, and multicast frames in VXLAN and
// Geneve, among which the decoder finds IGP traffic to warn of. In libpcap,
// udp[] reads IPv4 packets only.
constexpr const char* kDefaultFilter =
    "not tcp and (not udp or dst port 37008 or "
    "(dst port (4789 or 8472 or 14789 or 6081) and "
    "((ip and udp[16] & 1 = 1) or (ip6 and ip6[56] & 1 = 1))))";

// libpcap filters the first frames itself, and version 1.11 then drops all that
// make it load the VLAN tag as 16 bits. The kernel ignores the width.
void NarrowVlanLoads(const bpf_program& filter) {
  for (bpf_insn& step : std::span(filter.bf_insns, filter.bf_len)) {
    if (step.code == (BPF_LD | BPF_H | BPF_ABS) &&
        step.k == static_cast<uint32_t>(SKF_AD_OFF + SKF_AD_VLAN_TAG)) {
      step.code = BPF_LD | BPF_B | BPF_ABS;
    }
  }
}

}  // namespace

Interface::Interface(std::string name, std::string filter, os::Log& log)
    : name_(std::move(name)),
      filter_(filter.empty() ? kDefaultFilter : std::move(filter)),
      log_(log),
      handle_(nullptr, pcap_close),
      health_{.name = wire::Printable(name_)} {}

absl::Status Interface::Start() {
  absl::Status status = Open();
  return absl::IsFailedPrecondition(status) ? absl::OkStatus() : status;
}

absl::Status Interface::Open() {
  std::array<char, PCAP_ERRBUF_SIZE> error = {};
  Handle opened(pcap_create(name_.c_str(), error.data()), pcap_close);
  pcap* handle = opened.get();
  const auto failure = [&](const char* cause) {
    return absl::UnavailableError(
        absl::StrCat("cannot capture on ", name_, ": ", cause));
  };
  if (handle == nullptr) return failure(error.data());
  // Waiting briefly lets the kernel pack frames, so the buffer holds a burst.
  if (pcap_set_promisc(handle, name_ == "any" ? 0 : 1) != 0 ||
      pcap_set_timeout(handle, 10) != 0 ||
      pcap_set_buffer_size(handle, 16 << 20) != 0) {
    return failure("libpcap refuses its settings");
  }
  if (const int result = pcap_activate(handle); result < 0) {
    if (result == PCAP_ERROR_IFACE_NOT_UP)
      return absl::FailedPreconditionError(absl::StrCat(name_, " is down"));
    const char* detail = pcap_geterr(handle);
    return failure(*detail != '\0' ? detail : pcap_statustostr(result));
  }
  const int link_type = pcap_datalink(handle);
  if (!IsKnownLinkType(link_type)) {
    return absl::InvalidArgumentError(
        absl::StrCat(name_, " has link type ", link_type, " (",
                     pcap_datalink_val_to_description_or_dlt(link_type),
                     "), which is not one that flexls reads"));
  }
  bpf_program filter = {};
  if (pcap_compile(handle, &filter, filter_.c_str(), 1, PCAP_NETMASK_UNKNOWN) !=
      0) {
    return failure(pcap_geterr(handle));
  }
  NarrowVlanLoads(filter);
  const int result = pcap_setfilter(handle, &filter);
  pcap_freecode(&filter);
  if (result != 0) return failure(pcap_geterr(handle));
  if (pcap_setnonblock(handle, 1, error.data()) != 0)
    return failure(error.data());
  handle_ = std::move(opened);
  handle_drops_ = 0;
  return absl::OkStatus();
}

int Interface::descriptor() const {
  return handle_ == nullptr ? -1 : pcap_get_selectable_fd(handle_.get());
}

absl::Status Interface::Drain(Decoder& decoder, os::Micros time) {
  // Bounded, so that a flood cannot keep the caller from its other work.
  constexpr int kMaxFrames = 10'000;
  pcap_pkthdr* header = nullptr;
  const uint8_t* data = nullptr;
  for (int frames = 0; handle_ != nullptr && frames < kMaxFrames; ++frames) {
    const int result = pcap_next_ex(handle_.get(), &header, &data);
    if (result == 0) break;
    if (result < 0) {
      failure_ =
          absl::StrCat("capture on ", name_, ": ", pcap_geterr(handle_.get()));
      handle_.reset();
      break;
    }
    FLEXLS_RETURN_IF_ERROR(
        decoder.Decode({.link_type = pcap_datalink(handle_.get()),
                        .bytes = {data, header->caplen},
                        .cut = header->caplen < header->len,
                        .time = time}));
  }
  return absl::OkStatus();
}

InterfaceHealth Interface::Check() {
  std::string trouble = std::exchange(failure_, "");
  // Opened as soon as it can be, before the carrier: flooding starts with that.
  if (handle_ == nullptr && trouble.empty())
    trouble = std::string(Open().message());
  if (handle_ != nullptr) CountDrops();
  if (name_ != "any") {
    const absl::Status link = os::LinkOf(name_).status();
    if (!link.ok()) trouble = std::string(link.message());
  }
  trouble = wire::Printable(trouble);
  if (trouble != health_.trouble) {
    if (trouble.empty()) {
      log_.Inform(absl::StrCat(health_.name, " is up"));
    } else {
      log_.Warn(trouble);
    }
  }
  health_.trouble = std::move(trouble);
  return health_;
}

void Interface::CountDrops() {
  pcap_stat statistics = {};
  if (pcap_stats(handle_.get(), &statistics) != 0) return;
  const unsigned drops =
      statistics.ps_drop - std::exchange(handle_drops_, statistics.ps_drop);
  if (drops == 0) return;
  health_.dropped_packets += drops;
  log_.Warn(
      absl::StrCat(health_.name, " dropped ", drops,
                   " frames; the database may lag until routers refresh"));
}

}  // namespace flexls::capture
