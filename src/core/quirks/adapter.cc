#include <cstddef>
#include <memory>

#include "flexls/quirks.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/quirks/route_adapter.h"

namespace flexls {

struct Adapter::State {
  State(Quirks quirks, Listener& next) : routes(quirks), receiver(next) {}

  void Pass(const bgpls::RouteChange& given) {
    routes.Adapt({&given, 1}, [this](const bgpls::RouteChange& change,
                                     const Route& adapted) {
      if (change.withdrawn) return receiver.OnWithdraw(adapted.nlri);
      receiver.OnAnnounce(adapted);
    });
  }

  quirks::RouteAdapter routes;
  Listener& receiver;
};

Adapter::Adapter(Quirks quirks, Listener& receiver)
    : state_(std::make_unique<State>(quirks, receiver)) {}

Adapter::~Adapter() = default;

void Adapter::OnAnnounce(const Route& route) { state_->Pass({route}); }

void Adapter::OnWithdraw(Bytes nlri) {
  state_->Pass({.route = {nlri}, .withdrawn = true});
}

void Adapter::OnDiagnostic(const Diagnostic& diagnostic) {
  state_->receiver.OnDiagnostic(diagnostic);
}

}  // namespace flexls
