#include "src/core/originator/root_filter.h"

#include "src/core/isis/neighbors.h"
#include "src/core/ospf/adjacencies.h"

namespace flexls::originator {

using links::Vertex;

bool RootFilter::Replace(const pdu::Pdu& pdu) {
  const Bytes before = Find(pdu.key);
  if (before.data() == pdu.bytes.data()) return false;
  ForEachEdge({pdu.key, before}, [&](const Vertex& from, const Vertex& to) {
    reachability_.RemoveEdge(from, to);
  });
  ForEachEdge(pdu, [&](const Vertex& from, const Vertex& to) {
    reachability_.AddEdge(from, to);
  });
  if (pdu.bytes.empty()) {
    pdus_.erase(pdu.key);
  } else {
    pdus_[pdu.key] = pdu.bytes;
  }
  if (reachability_.Reaches(VertexOf(pdu.key))) table_.Replace(pdu);
  return true;
}

Bytes RootFilter::Find(const pdu::PduKey& key) const {
  const auto found = pdus_.find(key);
  return found == pdus_.end() ? Bytes() : found->second;
}

void RootFilter::Settle() {
  reachability_.Settle([&](const Vertex& vertex) {
    const bool reached = reachability_.Reaches(vertex);
    for (auto it = pdus_.lower_bound({vertex.id, vertex.scope});
         it != pdus_.end() && it->first.router == vertex.id &&
         it->first.scope == vertex.scope;
         ++it) {
      const auto [key, bytes] = *it;
      if (VertexOf(key) == vertex)
        table_.Replace({key, reached ? bytes : Bytes()});
    }
  });
}

// The vertex that must be reachable for the PDU to count.
Vertex RootFilter::VertexOf(const pdu::PduKey& key) const {
  return {pdu::IsAsScope(igp_, key.type) ? Vertex::Kind::kAsBoundary
                                         : Vertex::Kind::kRouter,
          key.scope, key.router};
}

void RootFilter::ForEachEdge(const pdu::Pdu& pdu,
                             links::EdgeVisitor visit) const {
  if (pdu.bytes.empty()) return;
  if (igp_ == Igp::kIsis) {
    isis::ForEachEdge(pdu, visit);
  } else {
    ospf::ForEachEdge(igp_, pdu, visit);
  }
}

}  // namespace flexls::originator
