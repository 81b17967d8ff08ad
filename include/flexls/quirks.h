// Some BGP-LS software rejects valid routes. An Adapter stands in front of one
// such receiver, which is the host's own BGP or one of its peers, and gives it
// what it takes instead. docs/interoperability.md lists each change.
//
//   flexls::Adapter adapter(flexls::Quirks::kFrr, my_listener);
//   absl::Status status = originator.Apply(source, batch, adapter);

#ifndef FLEXLS_QUIRKS_H_
#define FLEXLS_QUIRKS_H_

#include <cstdint>
#include <memory>

#include "flexls/diagnostic.h"
#include "flexls/originator.h"
#include "flexls/types.h"

namespace flexls {

enum class Quirks : uint8_t {
  kNone = 0,
  kFrr = 1,     // FRRouting 10.7
  kGobgp = 2,   // GoBGP from 3.10 on
  kGobgp4 = 3,  // GoBGP 4.8, which needs less
};

// Takes the routes that flexls made. A route may grow by 6 bytes, or by one for
// each definition in it, so allow for that in Options::update_reserve.
//
// With kGobgp it holds back each route that the receiver would take for another
// one, and announces it once that one is withdrawn. So send the withdrawal
// first, and start a new Adapter whenever the receiver starts from nothing.
class Adapter final : public Listener {
 public:
  // `receiver` must outlive the Adapter, and must not call it.
  Adapter(Quirks quirks, Listener& receiver);
  ~Adapter() override;

  void OnAnnounce(const Route& route) override;
  void OnWithdraw(Bytes nlri) override;
  void OnDiagnostic(const Diagnostic& diagnostic) override;

 private:
  struct State;

  std::unique_ptr<State> state_;
};

}  // namespace flexls

#endif  // FLEXLS_QUIRKS_H_
