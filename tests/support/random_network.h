// Small random networks. Values come from tiny pools, so that advertisements
// collide, and some are wrong on purpose.

#ifndef FLEXLS_TESTS_SUPPORT_RANDOM_NETWORK_H_
#define FLEXLS_TESTS_SUPPORT_RANDOM_NETWORK_H_

#include <cstdint>
#include <random>
#include <vector>

#include "tests/support/bytes.h"

namespace flexls::test {

class RandomNetwork {
 public:
  static constexpr uint32_t kRouters = 4;

  // Without `shared_prefixes`, no two routers name the same prefix.
  RandomNetwork(Igp igp, uint32_t seed, bool shared_prefixes = true)
      : igp_(igp), shared_prefixes_(shared_prefixes), random_(seed) {}

  uint32_t Below(uint64_t bound) {
    return static_cast<uint32_t>(random_() % bound);
  }
  std::mt19937& random() { return random_; }

  // All of a router's PDUs, made anew. Their keys differ.
  std::vector<Change> Router(uint32_t router);
  // The same IS-IS TLVs in the same order, cut into fragments elsewhere.
  std::vector<Change> Refragment(const std::vector<Change>& fragments);

 private:
  using Options = std::vector<Hex>;

  Hex Pick(const Options& options) { return options[Below(options.size())]; }
  Hex Some(uint32_t most, const Options& options);
  Hex Word() { return N(Below(3), 4); }
  Hex Algorithm() { return Pick({"80", "80", "81", "82", "01"}); }
  Hex Peer() { return N(1 + Below(kRouters), 4); }
  Hex Address();  // Four bytes of a prefix.
  Hex Tlv(unsigned type, const Hex& value) const;
  Hex Capabilities();

  std::vector<Change> Fragment(const std::vector<Hex>& tlvs,
                               unsigned pseudonode);
  Hex IsisTlv();
  Hex IsisLinkSubs();
  std::vector<Change> Ospfv2Lsas();
  std::vector<Change> Ospfv3Lsas();
  Hex OspfLinkSubs();

  Igp igp_;
  bool shared_prefixes_;
  std::mt19937 random_;
  uint32_t router_ = 1;
};

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SUPPORT_RANDOM_NETWORK_H_
