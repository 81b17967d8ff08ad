#include "src/analysis/display/text.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "src/analysis/display/fields.h"
#include "src/core/wire/text.h"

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
  std::vector<std::string> texts;
  for (const Field& field : fields) {
    if (!shown(field)) continue;
    texts.push_back(labelled ? Labelled(field) : field.text);
  }
  return absl::StrJoin(texts, ", ");
}

}  // namespace

void HostNames::Learn(const Route& route) {
  const auto type = static_cast<uint16_t>(bgpls::NlriType::kNode);
  if (wire::Reader(route.nlri).U16() != type) return;
  const std::optional<decode::Nlri> nlri = decode::ReadNlri(route.nlri);
  const Bytes name = decode::Find(route.attribute, bgpls::kNodeName);
  if (!nlri.has_value() || name.empty() || nlri->local.is_pseudonode()) return;
  instances_[{nlri->protocol, nlri->instance_id}].Set(
      nlri->RouterId(nlri->local), wire::Printable(wire::AsText(name)));
}

std::string HostNames::Of(const decode::Nlri& nlri, const decode::Node& node,
                          bool unique) const {
  const auto found = instances_.find({nlri.protocol, nlri.instance_id});
  const std::string id = nlri.RouterId(node);
  return (found == instances_.end() ? id : found->second.Of(id, unique)) +
         nlri.Pseudonode(node);
}

std::string NlriText(Bytes nlri, const HostNames& names) {
  const std::optional<decode::Nlri> decoded = decode::ReadNlri(nlri);
  if (!decoded.has_value()) return "malformed " + wire::Hex(nlri);
  const decode::Node& local = decoded->local;
  const char* type = TypeName(decoded->type);
  // A Node NLRI shows the ID anyway.
  const bool is_node = decoded->type == bgpls::NlriType::kNode;
  const std::string name = names.Of(*decoded, local, /*unique=*/!is_node);
  std::string text = absl::StrCat(type, " ", name);
  if (decoded->type == bgpls::NlriType::kLink) {
    absl::StrAppend(&text, " -> ",
                    names.Of(*decoded, decoded->remote, /*unique=*/true));
  } else if (is_node) {
    const std::string id = decoded->NodeId(local);
    if (name != id) absl::StrAppend(&text, " (", id, ")");
  }
  std::vector<Field> rest;
  for (const Field& field : DescriptorFields(*decoded)) {
    if (field.name == "prefix" || field.name == "sid") {
      text = absl::StrCat(type, " ", field.text, " at ", name);
    } else {
      rest.push_back(field);
    }
  }
  absl::StrAppend(&text, " [", ProtocolText(decoded->protocol));
  if (local.ospf_area.has_value())
    absl::StrAppend(&text, ", area ", wire::DottedQuad(*local.ospf_area));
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
  return absl::StrCat(tlv.fit == decode::Fit::kMalformed ? "malformed " : "",
                      absl::StrJoin(parts, "; "),
                      tlv.fit == decode::Fit::kTolerated ? " (tolerated)" : "");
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
