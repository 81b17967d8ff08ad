// flexls/quirks.h in C.

#include "flexls/quirks.h"

#include <cstddef>
#include <cstdint>

#include "absl/status/status.h"
#include "flexls/flexls.h"
#include "src/c/boundary.h"
#include "src/c/handle.h"

struct flexls_adapter {
  static constexpr const char* kName = "adapter";

  explicit flexls_adapter(flexls::Quirks quirks) : value(quirks, callbacks) {}

  flexls::c::Callbacks callbacks;
  flexls::Adapter value;
  flexls::c::State state = flexls::c::State::kIdle;
};

using flexls::c::Guarded;
using flexls::c::IsMissing;
using flexls::c::IsNull;
using flexls::c::IsUnknown;
using flexls::c::Use;

flexls_code flexls_adapter_new(flexls_quirks quirks, flexls_route_fn announce,
                               flexls_withdraw_fn withdraw, void* user,
                               flexls_adapter** adapter, flexls_error* error) {
  return Guarded(error, [&] {
    if (adapter == nullptr) return IsNull("adapter");
    *adapter = nullptr;
    if (quirks < FLEXLS_QUIRKS_NONE || quirks > FLEXLS_QUIRKS_GOBGP4)
      return IsUnknown("quirks", quirks);
    if (announce == nullptr) return IsNull("announce");
    if (withdraw == nullptr) return IsNull("withdraw");
    *adapter = new flexls_adapter(static_cast<flexls::Quirks>(quirks));
    (*adapter)->callbacks.announce = announce;
    (*adapter)->callbacks.withdraw = withdraw;
    (*adapter)->callbacks.route_user = user;
    return absl::OkStatus();
  });
}

void flexls_adapter_free(flexls_adapter* adapter) { flexls::c::Free(adapter); }

flexls_code flexls_adapter_announce(flexls_adapter* adapter,
                                    const uint8_t* nlri, size_t nlri_size,
                                    const uint8_t* attribute,
                                    size_t attribute_size,
                                    flexls_error* error) {
  return Use(adapter, error, [&] {
    if (nlri == nullptr) return IsNull("nlri");
    if (IsMissing(attribute, attribute_size)) return IsNull("attribute");
    adapter->value.OnAnnounce({{nlri, nlri_size}, {attribute, attribute_size}});
    return absl::OkStatus();
  });
}

flexls_code flexls_adapter_withdraw(flexls_adapter* adapter,
                                    const uint8_t* nlri, size_t nlri_size,
                                    flexls_error* error) {
  return Use(adapter, error, [&] {
    if (nlri == nullptr) return IsNull("nlri");
    adapter->value.OnWithdraw({nlri, nlri_size});
    return absl::OkStatus();
  });
}
