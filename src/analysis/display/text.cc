#include "src/analysis/display/text.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "src/analysis/display/fields.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/text.h"
#include "src/core/wire/tlv.h"

namespace flexls::display {
namespace {

// "min 10 us" for the field min_microseconds: the value's text has the unit, so
// the label leaves it out.
std::string Labelled(const Field& field) {
  std::string label = absl::StrReplaceAll(field.name, {{"bytes_per_second", ""},
                                                       {"microseconds", ""},
                                                       {"percent", ""},
                                                       {"_", "-"}});
  if (absl::EndsWith(label, "-")) label.pop_back();
  return label.empty() ? field.text : absl::StrCat(label, " ", field.text);
}

std::string Join(const std::vector<Field>& fields, bool label_lone_field) {
  const auto shown = [](const Field& field) { return !field.text.empty(); };
  const bool labelled =
      label_lone_field || std::ranges::count_if(fields, shown) > 1;
  std::vector<std::string> words;
  for (const Field& field : fields) {
    if (!shown(field)) continue;
    words.push_back(labelled ? Labelled(field) : field.text);
  }
  return absl::StrJoin(words, ", ");
}

}  // namespace

std::string SharedName(const std::string& name, const std::string& id) {
  return absl::StrCat(name, "(", id, ")");
}

void HostNames::Learn(const Route& route) {
  const auto type = static_cast<uint16_t>(bgpls::NlriType::kNode);
  if (wire::Reader(route.nlri).U16() != type) return;
  const std::optional<DecodedNlri> nlri = DecodeNlri(route.nlri);
  const std::optional<Bytes> name =
      wire::FindTlv(wire::Framing::kBgpLs, route.attribute, bgpls::kNodeName);
  if (!nlri.has_value() || name.value_or(Bytes()).empty() ||
      !nlri->local.pseudonode.empty())
    return;
  std::string& known =
      names_[{nlri->protocol, nlri->instance_id, nlri->local.router_id}];
  if (!known.empty()) {
    const auto old = uses_.find({nlri->protocol, nlri->instance_id, known});
    if (--old->second == 0) uses_.erase(old);
  }
  known = wire::Printable(wire::AsText(*name));
  ++uses_[{nlri->protocol, nlri->instance_id, known}];
}

std::string HostNames::Of(const DecodedNlri& nlri, const DecodedNode& node,
                          bool unique) const {
  const auto found =
      names_.find({nlri.protocol, nlri.instance_id, node.router_id});
  if (found == names_.end()) return node.id();
  const std::string& name = found->second;
  const bool shared =
      unique && uses_.at({nlri.protocol, nlri.instance_id, name}) > 1;
  return (shared ? SharedName(name, node.router_id) : name) + node.pseudonode;
}

std::string NlriText(Bytes nlri, const HostNames& names) {
  const std::optional<DecodedNlri> decoded = DecodeNlri(nlri);
  if (!decoded.has_value()) return "malformed " + wire::Hex(nlri);
  const DecodedNode& local = decoded->local;
  // A Node NLRI shows the ID anyway.
  const bool is_node = decoded->type == bgpls::NlriType::kNode;
  const std::string name = names.Of(*decoded, local, /*unique=*/!is_node);
  std::string text = absl::StrCat(decoded->TypeName(), " ", name);
  if (decoded->remote.has_value()) {
    absl::StrAppend(&text, " -> ",
                    names.Of(*decoded, *decoded->remote, /*unique=*/true));
  } else if (is_node && name != local.id()) {
    absl::StrAppend(&text, " (", local.id(), ")");
  }
  std::vector<Field> rest;
  for (const Field& field : decoded->descriptors) {
    if (field.name == "prefix" || field.name == "sid") {
      text = absl::StrCat(decoded->TypeName(), " ", field.text, " at ", name);
    } else {
      rest.push_back(field);
    }
  }
  absl::StrAppend(&text, " [", ProtocolText(decoded->protocol));
  if (local.area.has_value()) absl::StrAppend(&text, ", area ", *local.area);
  if (decoded->instance_id != 0)
    absl::StrAppend(&text, ", instance ", decoded->instance_id);
  if (local.asn.has_value()) absl::StrAppend(&text, ", AS ", *local.asn);
  if (local.bgp_ls_id.has_value())
    absl::StrAppend(&text, ", BGP-LS ID ", *local.bgp_ls_id);
  return absl::StrCat(text, "]", rest.empty() ? "" : " ", Join(rest, true));
}

std::string FieldsText(const DecodedTlv& tlv) {
  std::vector<std::string> parts;
  if (!tlv.fields.empty())
    parts.push_back(Join(tlv.fields, !tlv.entries.empty()));
  for (const std::vector<Field>& entry : tlv.entries)
    parts.push_back(Join(entry, false));
  return absl::StrCat(tlv.malformed ? "malformed " : "",
                      absl::StrJoin(parts, "; "));
}

// NOLINTNEXTLINE(misc-no-recursion): DecodeTlvs bounds the depth.
std::string TlvText(const DecodedTlv& tlv, const std::string& margin) {
  std::string text = absl::StrCat(margin, tlv.type, " ", tlv.name, ": ",
                                  FieldsText(tlv), "\n");
  for (const DecodedTlv& sub : tlv.sub_tlvs)
    text += TlvText(sub, margin + "  ");
  return text;
}

}  // namespace flexls::display
