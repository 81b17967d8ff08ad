// A strict reader of BGP-LS, written from the RFCs. It shares no code with the
// encoder, and accepts only what a producer may send.

#ifndef FLEXLS_TESTS_SUPPORT_VALIDATOR_H_
#define FLEXLS_TESTS_SUPPORT_VALIDATOR_H_

#include <cstdint>
#include <span>
#include <string>

namespace flexls::test {

// What is wrong with the route, or nothing.
std::string Validate(std::span<const uint8_t> nlri,
                     std::span<const uint8_t> attribute);

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SUPPORT_VALIDATOR_H_
