// The version, and the handles that only hold values: options and sources.

#include <cstdint>
#include <tuple>

#include "absl/status/status.h"
#include "flexls/flexls.h"
#include "src/c/boundary.h"

namespace {

using flexls::c::Guarded;
using flexls::c::IsNull;
using flexls::c::IsUnknown;
using flexls::c::Store;

absl::Status Set(flexls::Options& options, flexls_option option,
                 uint64_t value) {
  switch (option) {
    case FLEXLS_OPTION_ASN:
      return Store(value, options.asn);
    case FLEXLS_OPTION_INSTANCE_ID:
      return Store(value, options.instance_id);
    case FLEXLS_OPTION_MAX_UPDATE_SIZE:
      return Store(value, options.max_update_size);
    case FLEXLS_OPTION_UPDATE_RESERVE:
      return Store(value, options.update_reserve);
    case FLEXLS_OPTION_MAX_BATCH_UPDATES:
      return Store(value, options.limits.max_batch_updates);
    case FLEXLS_OPTION_MAX_SOURCE_PDUS:
      return Store(value, options.limits.max_source_pdus);
    case FLEXLS_OPTION_MAX_SOURCE_BYTES:
      return Store(value, options.limits.max_source_bytes);
    case FLEXLS_OPTION_MAX_ROUTES:
      return Store(value, options.limits.max_routes);
    case FLEXLS_OPTION_MAX_SOURCES:
      return Store(value, options.limits.max_sources);
    case FLEXLS_OPTION_MAX_DIAGNOSTICS:
      return Store(value, options.limits.max_diagnostics);
    case FLEXLS_OPTION_BGP_LS_ID:
      return Store(value, options.bgp_ls_id);
  }
  return IsUnknown("option", option);
}

}  // namespace

const char* flexls_version() { return FLEXLS_VERSION; }

flexls_code flexls_options_new(flexls_options** options, flexls_error* error) {
  return Guarded(error, [&] {
    if (options == nullptr) return IsNull("options");
    *options = nullptr;
    *options = new flexls_options;
    return absl::OkStatus();
  });
}

void flexls_options_free(flexls_options* options) { delete options; }

flexls_code flexls_options_set(flexls_options* options, flexls_option option,
                               uint64_t value, flexls_error* error) {
  return Guarded(error, [&] {
    if (options == nullptr) return IsNull("options");
    return Set(options->value, option, value);
  });
}

flexls_code flexls_options_disable_tlvs(flexls_options* options, uint16_t first,
                                        uint16_t last, flexls_error* error) {
  return Guarded(error, [&] {
    if (options == nullptr) return IsNull("options");
    if (first > last) return absl::InvalidArgumentError("first is above last");
    options->value.disabled_tlvs.Add(first, last);
    return absl::OkStatus();
  });
}

flexls_code flexls_options_add_root(flexls_options* options, const char* root,
                                    flexls_error* error) {
  return Guarded(error, [&] {
    if (options == nullptr) return IsNull("options");
    if (root == nullptr) return IsNull("root");
    options->value.roots.emplace_back(root);
    return absl::OkStatus();
  });
}

flexls_code flexls_source_new(const char* name, flexls_igp igp,
                              flexls_source** source, flexls_error* error) {
  return Guarded(error, [&] {
    if (source == nullptr) return IsNull("source");
    *source = nullptr;
    if (name == nullptr) return IsNull("name");
    if (igp < FLEXLS_IGP_ISIS || igp > FLEXLS_IGP_OSPFV3)
      return IsUnknown("IGP", igp);
    *source = new flexls_source{{name, static_cast<flexls::Igp>(igp)}};
    return absl::OkStatus();
  });
}

void flexls_source_free(flexls_source* source) { delete source; }

flexls_code flexls_source_set(flexls_source* source, flexls_source_field field,
                              uint64_t value, flexls_error* error) {
  return Guarded(error, [&] {
    if (source == nullptr) return IsNull("source");
    const auto numbers = [source] {
      return std::tuple(source->value.igp_instance, source->value.instance_id);
    };
    const auto before = numbers();
    absl::Status status = flexls::c::SetField(source->value, field, value);
    if (numbers() != before && source->use == flexls_source::kInUse)
      source->use = flexls_source::kRenumbered;
    return status;
  });
}
