#include "src/core/ospf/slices.h"

#include <cstddef>

#include "src/core/table/translator.h"
#include "src/core/wire/reader.h"

namespace flexls::ospf {
namespace {

// Up to `count` entries. The first that does not fit takes all that is left.
template <typename SizeOf>
void CutEntries(Bytes rest, size_t count, std::vector<Bytes>& slices,
                SizeOf size_of) {
  for (; count > 0; --count) {
    const size_t size = size_of(rest);
    if (size > rest.size()) {
      slices.push_back(rest);
      return;
    }
    slices.push_back(rest.first(size));
    rest = rest.subspan(size);
  }
}

}  // namespace

Bytes CutLsa(const Lsa& lsa, Bytes pdu, std::vector<Bytes>& slices) {
  const Bytes body = lsa.body.value;
  if (lsa.kind == Kind::kTrafficEngineering ||
      lsa.kind == Kind::kExtendedLink || lsa.kind == Kind::kExtendedPrefix) {
    table::CutTlvs(wire::Framing::kOspf, body, slices);
    return {};
  }
  const size_t head = ExtendedHeadSize(lsa.kind);
  if ((lsa.kind != Kind::kRouter && lsa.kind != Kind::kIntraAreaPrefix) ||
      body.size() < head) {
    slices.push_back(pdu);
    return {};
  }
  const Bytes entries = body.subspan(head);
  if (lsa.kind == Kind::kRouter) slices.push_back(body.first(head));
  if (lsa.extended) {
    table::CutTlvs(wire::Framing::kOspf, entries, slices);
  } else if (lsa.is_v2()) {  // RFC 2328 A.4.2.
    CutEntries(entries, wire::ReaderAt(body, 2).U16(), slices, [](Bytes link) {
      return size_t{12} + (link.size() < 12 ? 0 : 4U * link[9]);
    });
  } else if (lsa.kind == Kind::kRouter) {  // RFC 5340 A.4.3.
    CutEntries(entries, (entries.size() + 15) / 16, slices,
               [](Bytes) { return size_t{16}; });
  } else {  // RFC 5340 A.4.10.
    CutEntries(entries, wire::Reader(body).U16(), slices, [](Bytes prefix) {
      return size_t{4} + (prefix.empty() ? 0 : (prefix[0] + 31U) / 32 * 4);
    });
  }
  // The prefixes belong to the router or network that the head refers to.
  return lsa.kind == Kind::kIntraAreaPrefix ? body.subspan(2, head - 2)
                                            : Bytes();
}

}  // namespace flexls::ospf
