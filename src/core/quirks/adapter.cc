#include <cstddef>
#include <memory>

#include "flexls/quirks.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/quirks/quirks.h"
#include "src/core/quirks/route_selector.h"
#include "src/core/wire/writer.h"

namespace flexls {

struct Adapter::State {
  State(Quirks kind, Listener& next) : quirks(kind), receiver(next) {}

  void Pass(const bgpls::RouteChange& change) {
    if (quirks::LeavesOut(quirks, change.route.nlri)) return;
    if (quirks != Quirks::kGobgp) return Adapt(change);
    selector.Filter({&change, 1}, [this](const bgpls::RouteChange& selected) {
      Adapt(selected);
    });
  }

  void Adapt(const bgpls::RouteChange& change) {
    out.Clear();
    quirks::AdaptNlri(quirks, change.route.nlri, out);
    if (change.withdrawn) return receiver.OnWithdraw(out.bytes());
    const size_t nlri_size = out.size();
    quirks::AdaptAttribute(quirks, change.route.attribute, out);
    receiver.OnAnnounce(
        {out.bytes().first(nlri_size), out.bytes().subspan(nlri_size)});
  }

  const Quirks quirks;
  Listener& receiver;
  quirks::RouteSelector selector;
  wire::Writer out;
};

Adapter::Adapter(Quirks quirks, Listener& receiver)
    : state_(std::make_unique<State>(quirks, receiver)) {}

Adapter::~Adapter() = default;

void Adapter::OnAnnounce(const Route& route) {
  if (state_->quirks == Quirks::kNone)
    return state_->receiver.OnAnnounce(route);
  state_->Pass({route});
}

void Adapter::OnWithdraw(Bytes nlri) {
  state_->Pass({.route = {nlri}, .withdrawn = true});
}

void Adapter::OnDiagnostic(const Diagnostic& diagnostic) {
  state_->receiver.OnDiagnostic(diagnostic);
}

}  // namespace flexls
