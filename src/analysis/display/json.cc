#include "src/analysis/display/json.h"

#include <utility>
#include <variant>

#include "src/analysis/display/fields.h"
#include "src/analysis/display/printer.h"
#include "src/core/wire/text.h"

namespace flexls::display {
namespace {

struct ValueWriter {
  void operator()(uint64_t number) const { json.Number(number); }
  void operator()(double number) const { json.Float(number); }
  void operator()(bool value) const { json.Bool(value); }
  void operator()(const std::string& text) const { json.String(text); }
  template <typename T>
  void operator()(const std::vector<T>& items) const {
    json.Array(items, *this);
  }

  JsonWriter& json;
};

void WriteFields(const std::vector<Field>& fields, JsonWriter& json) {
  for (const Field& field : fields)
    std::visit(ValueWriter{json.Key(field.name)}, field.value);
}

void WriteNode(const decode::Nlri& nlri, const decode::Node& node,
               JsonWriter& json) {
  const std::string pseudonode = nlri.Pseudonode(node);
  json.Object([&] {
    json.Key("router_id").String(nlri.RouterId(node) + pseudonode);
    json.Key("pseudonode").Bool(!pseudonode.empty());
    if (node.ospf_area.has_value())
      json.Key("area").String(wire::DottedQuad(*node.ospf_area));
    if (node.asn.has_value()) json.Key("asn").Number(node.asn);
    if (node.bgp_ls_id.has_value())
      json.Key("bgp_ls_id").Number(node.bgp_ls_id);
  });
}

// NOLINTBEGIN(misc-no-recursion): DecodeTlvs bounds the depth.
void WriteTlvs(const std::vector<DecodedTlv>& tlvs, JsonWriter& json) {
  json.Array(tlvs, [&](const DecodedTlv& tlv) { WriteTlv(tlv, json); });
}
// NOLINTEND(misc-no-recursion)

// A withdrawal has no keys for the attribute.
void WriteRouteKeys(const Route& route, bool withdrawn, JsonWriter& json) {
  if (const std::optional<decode::Nlri> nlri = decode::ReadNlri(route.nlri)) {
    json.Key("type").String(TypeName(nlri->type));
    json.Key("protocol").String(ProtocolText(nlri->protocol));
    json.Key("instance_id").Number(nlri->instance_id);
    WriteNode(*nlri, nlri->local, json.Key("local"));
    if (nlri->type == bgpls::NlriType::kLink)
      WriteNode(*nlri, nlri->remote, json.Key("remote"));
    json.Key("descriptors").Object([&] {
      WriteFields(DescriptorFields(*nlri), json);
    });
  }
  if (!withdrawn) WriteTlvs(DecodeAttribute(route), json.Key("tlvs"));
  json.Key("nlri").String(wire::Hex(route.nlri));
  if (!withdrawn) json.Key("attribute").String(wire::Hex(route.attribute));
}

template <typename Write>
std::string Line(Write write_members) {
  JsonWriter json(JsonWriter::Layout::kOneLine);
  json.Object([&] { write_members(json); });
  return json.Text();
}

class JsonPrinter final : public Printer {
 public:
  explicit JsonPrinter(Output output) : output_(std::move(output)) {}

  void Table(std::span<const Route> routes) override {
    for (const Route& route : routes) {
      output_(Line([&](JsonWriter& json) {
        WriteRouteKeys(route, /*withdrawn=*/false, json);
      }));
    }
  }

  void Changes(std::span<const bgpls::RouteChange> changes,
               os::Micros time) override {
    for (const bgpls::RouteChange& change : changes) {
      output_(Line([&](JsonWriter& json) {
        json.Key("action").String(change.withdrawn ? "withdraw" : "announce");
        json.Key("time_micros").SignedNumber(time);
        WriteRouteKeys(change.route, change.withdrawn, json);
      }));
    }
  }

  void EndOfTable() override { output_("{\"action\":\"end-of-table\"}\n"); }
  void SourcesComplete() override {
    output_("{\"action\":\"sources-complete\"}\n");
  }

 private:
  Output output_;
};

}  // namespace

// NOLINTBEGIN(misc-no-recursion): DecodeTlvs bounds the depth.
void WriteTlv(const DecodedTlv& tlv, JsonWriter& json) {
  json.Object([&] {
    json.Key("type").Number(tlv.type);
    json.Key("name").String(tlv.name);
    WriteFields(tlv.fields, json);
    if (tlv.fit == decode::Fit::kMalformed) json.Key("malformed").Bool(true);
    if (tlv.fit == decode::Fit::kTolerated) json.Key("tolerated").Bool(true);
    if (!tlv.entries.empty()) {
      json.Key("entries").Objects(
          tlv.entries, [&](const auto& entry) { WriteFields(entry, json); });
    }
    if (!tlv.sub_tlvs.empty()) WriteTlvs(tlv.sub_tlvs, json.Key("sub_tlvs"));
  });
}
// NOLINTEND(misc-no-recursion)

void WriteRoute(const Route& route, JsonWriter& json) {
  json.Object([&] { WriteRouteKeys(route, /*withdrawn=*/false, json); });
}

std::string TlvsAsJson(ProtocolId protocol, Bytes tlvs) {
  return Line([&](JsonWriter& json) {
    WriteTlvs(DecodeTlvs(protocol, tlvs), json.Key("tlvs"));
    json.Key("attribute").String(wire::Hex(tlvs));
  });
}

std::unique_ptr<Printer> MakeJsonPrinter(Output output) {
  return std::make_unique<JsonPrinter>(std::move(output));
}

}  // namespace flexls::display
