#include "src/sources/capture/filter.h"

#include <pcap/pcap.h>

#include <algorithm>
#include <initializer_list>

#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"

namespace flexls::capture {

absl::Status Filter::Check() {
  for (const int link_type : {DLT_LINUX_SLL2, DLT_JUNIPER_ETHER, DLT_FRELAY}) {
    if (ProgramFor(link_type).ok()) return absl::OkStatus();
  }
  return ProgramFor(DLT_EN10MB).status();
}

absl::StatusOr<bool> Filter::Passes(int link_type, Bytes frame, size_t size) {
  if (expression_.empty()) return true;
  FLEXLS_ASSIGN_OR_RETURN(const bpf_program* program, ProgramFor(link_type));
  const pcap_pkthdr header = {
      .caplen = static_cast<bpf_u_int32>(frame.size()),
      .len = static_cast<bpf_u_int32>(std::max(size, frame.size()))};
  return pcap_offline_filter(program, &header, frame.data()) != 0;
}

absl::StatusOr<const bpf_program*> Filter::ProgramFor(int link_type) {
  if (const auto known = programs_.find(link_type); known != programs_.end())
    return known->second.get();
  constexpr int kSnapLength = 262144;
  const std::unique_ptr<pcap, void (*)(pcap*)> handle(
      pcap_open_dead(link_type, kSnapLength), pcap_close);
  if (handle == nullptr) return absl::ResourceExhaustedError("out of memory");
  const std::shared_ptr<bpf_program> program(new bpf_program(),
                                             [](bpf_program* unused) {
                                               pcap_freecode(unused);
                                               delete unused;
                                             });
  // Unoptimized: the optimizer refuses what passes no frame of one link type.
  if (pcap_compile(handle.get(), program.get(), expression_.c_str(), 0,
                   PCAP_NETMASK_UNKNOWN) != 0) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the filter '", wire::Printable(expression_), "' does not work on ",
        pcap_datalink_val_to_description_or_dlt(link_type), ": ",
        wire::Printable(pcap_geterr(handle.get()))));
  }
  return programs_.emplace(link_type, program).first->second.get();
}

}  // namespace flexls::capture
