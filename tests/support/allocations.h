// Counts what operator new hands out. Linking it replaces that operator, so it
// cannot go into a sanitized binary.

#ifndef FLEXLS_TESTS_SUPPORT_ALLOCATIONS_H_
#define FLEXLS_TESTS_SUPPORT_ALLOCATIONS_H_

#include <cstddef>
#include <cstdint>

namespace flexls::test {

// Both for the calling thread.
uint64_t AllocationCount();
int64_t LiveAllocations();

// Of the whole heap.
size_t LiveBytes();

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SUPPORT_ALLOCATIONS_H_
