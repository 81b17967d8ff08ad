#include "src/speaker/connection.h"

#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <chrono>

#include "src/os/socket.h"

namespace flexls::speaker {
namespace {

// How long a last NOTIFICATION has to reach the peer.
constexpr std::chrono::seconds kNotificationTimeout{1};
constexpr size_t kReadSize = 16 << 10;

bool MaySend(const Session& session) {
  return !session.end().has_value() ||
         session.ending() == Session::Ending::kOrderly;
}

}  // namespace

Connection::~Connection() {
  if (MaySend(*session_) || session_->output().empty()) return;
  // Keeps the kernel from sending old routes after we have left.
  const linger at_once = {.l_onoff = 1, .l_linger = 0};
  os::SetOption(socket_, SOL_SOCKET, SO_LINGER, at_once);
}

pollfd Connection::Wait() const {
  return {socket_.get(),
          static_cast<int16_t>(session_->output().empty() ? POLLIN
                                                          : POLLIN | POLLOUT)};
}

void Connection::Read(const pollfd& found) {
  if ((found.revents & ~POLLOUT) != 0) Receive();
}

void Connection::Receive() {
  std::array<uint8_t, kReadSize> buffer;
  const ssize_t size = recv(socket_.get(), buffer.data(), buffer.size(), 0);
  if (size > 0) {
    silent_ = false;
    session_->Receive({buffer.data(), static_cast<size_t>(size)},
                      os::Clock::now());
  } else if (size == 0) {
    Lose("the peer closed the connection");
  } else if (errno != EAGAIN && errno != EINTR) {
    Lose(std::string(os::LastError("cannot receive").message()));
  }
}

void Connection::Write(const pollfd& found) {
  if ((found.revents & POLLOUT) == 0 || lost_ || !MaySend(*session_)) return;
  const Bytes output = session_->output();
  const ssize_t sent =
      send(socket_.get(), output.data(), output.size(), MSG_NOSIGNAL);
  if (sent >= 0) {
    session_->MarkSent(static_cast<size_t>(sent));
    if (session_->end().has_value() && session_->output().empty())
      shutdown(socket_.get(), SHUT_WR);
  } else if (errno != EAGAIN && errno != EINTR) {
    const absl::Status failure = os::LastError("cannot send");
    Receive();  // A NOTIFICATION may explain it.
    Lose(std::string(failure.message()));
  }
}

void Connection::Lose(std::string cause) {
  lost_ = true;
  session_->End(Session::Ending::kLost, std::move(cause));
}

void Connection::BeginClosing(os::Time now) {
  close_at_ = MaySend(*session_) ? now + kNotificationTimeout : now;
}

}  // namespace flexls::speaker
