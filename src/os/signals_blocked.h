// Keeps signals away from threads of our own.

#ifndef FLEXLS_SRC_OS_SIGNALS_BLOCKED_H_
#define FLEXLS_SRC_OS_SIGNALS_BLOCKED_H_

#include <pthread.h>

#include <csignal>

namespace flexls::os {

// A thread that starts while this exists has every signal blocked, and passes
// that on to the threads that it starts. Otherwise it would take the signals
// that the program waits for on another thread.
class SignalsBlocked {
 public:
  SignalsBlocked() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before_);
  }
  SignalsBlocked(const SignalsBlocked&) = delete;
  SignalsBlocked& operator=(const SignalsBlocked&) = delete;
  ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_ = {};
};

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_SIGNALS_BLOCKED_H_
