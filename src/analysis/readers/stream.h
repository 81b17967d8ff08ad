// One direction of a connection, or a file, of BGP or BMP messages.

#ifndef FLEXLS_SRC_ANALYSIS_READERS_STREAM_H_
#define FLEXLS_SRC_ANALYSIS_READERS_STREAM_H_

#include <cstddef>
#include <map>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "flexls/types.h"
#include "src/analysis/readers/framer.h"
#include "src/analysis/readers/peers.h"

namespace flexls::readers {

// Who sends a stream, and to whom. Both are empty for a file.
struct Ends {
  std::string sender;
  std::string receiver;
};

class Stream {
 public:
  // `aligned` says that nothing came before the first byte.
  Stream(Ends ends, bool aligned, Peers& peers, const Limits& limits);

  absl::Status Append(Bytes bytes);
  // Some bytes are missing here.
  absl::Status Gap();
  // The end of the input. `closed` says that the connection ended too.
  absl::Status End(bool closed);

  bool has_messages() const { return has_messages_; }
  bool has_gaps() const { return losses_->gaps != 0; }
  // Bytes since the last message.
  size_t skipped() const { return framer_.skipped(); }

 private:
  absl::Status Drain(bool at_end);
  absl::Status ReadBgp(Bytes message);
  absl::Status ReadBmp(Bytes message);
  std::shared_ptr<Session> NewSession(std::string name, std::string address,
                                      bool start_missed) const;

  Ends ends_;
  Peers& peers_;
  size_t max_sessions_;
  Framer framer_;
  std::shared_ptr<Losses> losses_ = std::make_shared<Losses>();
  bool start_missed_;
  bool has_messages_ = false;
  bool after_gap_ = false;
  bool is_bmp_version_4_ = false;
  std::shared_ptr<Session> session_;  // Of BGP.
  // Of BMP: by peer, and by which of its tables.
  std::map<std::string, std::map<std::string, std::shared_ptr<Session>>>
      monitored_;
};

}  // namespace flexls::readers

#endif  // FLEXLS_SRC_ANALYSIS_READERS_STREAM_H_
