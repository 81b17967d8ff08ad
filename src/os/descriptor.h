// File descriptors that close themselves.

#ifndef FLEXLS_SRC_OS_DESCRIPTOR_H_
#define FLEXLS_SRC_OS_DESCRIPTOR_H_

#include <sys/eventfd.h>
#include <unistd.h>

#include <utility>

namespace flexls::os {

class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept
      : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (valid()) close(number_);
  }

  bool valid() const { return number_ >= 0; }
  int get() const { return number_; }

 private:
  int number_ = -1;
};

// Wakes a thread that waits in poll.
class Event {
 public:
  int descriptor() const { return descriptor_.get(); }

  void Signal() const { eventfd_write(descriptor(), 1); }
  void Reset() const {
    eventfd_t count = 0;
    eventfd_read(descriptor(), &count);
  }

 private:
  Descriptor descriptor_{eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
};

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_DESCRIPTOR_H_
