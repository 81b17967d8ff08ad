#include "tests/support/allocations.h"

#include <malloc.h>

#include <cstdlib>
#include <new>

namespace {

// For each thread, so that counting costs no atomic operation.
thread_local uint64_t allocation_count = 0;
thread_local uint64_t free_count = 0;

}  // namespace

void* operator new(size_t size) {
  ++allocation_count;
  void* memory = std::malloc(size);
  if (memory == nullptr) std::abort();
  return memory;
}

void operator delete(void* memory) noexcept {
  if (memory != nullptr) ++free_count;
  std::free(memory);
}

void operator delete(void* memory, size_t /*size*/) noexcept {
  operator delete(memory);
}

namespace flexls::test {

uint64_t AllocationCount() { return allocation_count; }

int64_t LiveAllocations() {
  return static_cast<int64_t>(allocation_count - free_count);
}

size_t LiveBytes() {
  const struct mallinfo2 info = mallinfo2();
  return info.uordblks + info.hblkhd;
}

}  // namespace flexls::test
