#ifndef FLEXLS_TESTS_SUPPORT_SEEDS_H_
#define FLEXLS_TESTS_SUPPORT_SEEDS_H_

#include <cstdint>

namespace flexls::test {

// How many of its seeds a long random test runs. Under AddressSanitizer it is
// many times slower, and the plain build has run them all.
constexpr uint32_t SeedsToRun(uint32_t all) {
#ifdef __SANITIZE_ADDRESS__
  return all / 4;
#else
  return all;
#endif
}

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SUPPORT_SEEDS_H_
