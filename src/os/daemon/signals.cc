#include "src/os/daemon/signals.h"

#include <sys/signalfd.h>
#include <unistd.h>

#include <csignal>

namespace flexls::os {

Signals::Signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGTERM, SIGINT, SIGHUP})
    sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  descriptor_ = Descriptor(signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK));
}

Signals::Request Signals::Take() const {
  signalfd_siginfo signal = {};
  if (read(descriptor(), &signal, sizeof signal) <= 0) return Request::kNone;
  return signal.ssi_signo == SIGHUP ? Request::kReload : Request::kStop;
}

}  // namespace flexls::os
