#include "src/sources/text/protocols.h"

#include "src/sources/text/shared_layouts.h"

namespace flexls::lsdb_text {

const Registry& PdusOf(const Protocol& protocol, uint32_t instance) {
  // Made in one go, since NewRegistry is not for several threads.
  static const struct {
    const Registry& level_1 = MakeLsps(1);
    const Registry& level_2 = MakeLsps(2);
    const Registry& ospfv2 = MakeOspfv2Lsas();
    const Registry& ospfv3_for_ipv4 = MakeOspfv3Lsas(true);
    const Registry& ospfv3_for_ipv6 = MakeOspfv3Lsas(false);
  } pdus;
  if (protocol.igp == Igp::kIsis)
    return protocol.level == 1 ? pdus.level_1 : pdus.level_2;
  if (protocol.igp == Igp::kOspfv2) return pdus.ospfv2;
  // RFC 5838 section 2.1.
  const bool carries_ipv4 = instance >= 64 && instance <= 127;
  return carries_ipv4 ? pdus.ospfv3_for_ipv4 : pdus.ospfv3_for_ipv6;
}

// Fletcher's checksum (RFC 905 annex B). It is written here a second time, so
// that the core's check of a fixture is a real one.
uint16_t ChecksumOf(Bytes pdu, const PduHeader& header) {
  int64_t sum = 0;
  int64_t sum_of_sums = 0;
  for (size_t i = header.checked; i < pdu.size(); ++i) {
    if (i != header.checksum && i != header.checksum + 1) sum += pdu[i];
    sum_of_sums += sum;
  }
  // From 1 to 255, since a checksum of zero means that there is none.
  const auto byte = [](int64_t number) {
    return (number % 255 + 509) % 255 + 1;
  };
  const auto after = static_cast<int64_t>(pdu.size() - header.checksum - 1);
  const int64_t first = byte(after * sum - sum_of_sums);
  return static_cast<uint16_t>(first << 8 | byte(-sum - first));
}

}  // namespace flexls::lsdb_text
