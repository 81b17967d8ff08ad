#include "src/core/originator/reachability.h"

#include <algorithm>
#include <cstddef>

#include "src/core/isis/neighbors.h"
#include "src/core/ospf/adjacencies.h"
#include "src/core/pdu/isis_header.h"
#include "src/core/pdu/listener_lsa.h"

namespace flexls::originator {

void ForEachEdge(Igp igp, const pdu::Pdu& pdu, links::EdgeVisitor visit) {
  if (pdu.bytes.empty() || pdu::VersionOf(igp, pdu.bytes).removed()) return;
  if (igp == Igp::kIsis) {
    isis::ForEachEdge(pdu, visit);
  } else {
    ospf::ForEachEdge(igp, pdu, visit);
  }
}

void Reachability::Replace(const pdu::PduKey& key, Bytes before, Bytes after) {
  CountEdges({key, before}, -1);
  CountEdges({key, after}, 1);
  const auto is_passive = [&](Bytes bytes) {
    return igp_ == Igp::kIsis ? key.id == 0 && pdu::IsPassiveLsp(bytes)
                              : pdu::IsListenerLsa(igp_, {key, bytes});
  };
  if (const bool passive = is_passive(after); passive != is_passive(before))
    SetPassive({Vertex::Kind::kRouter, key.scope, key.router}, passive);
}

void Reachability::CountEdges(const pdu::Pdu& pdu, int change) {
  const auto add = [&](const Vertex& vertex, const Vertex& neighbor,
                       int Edge::* direction) {
    absl::flat_hash_map<Vertex, Edge>& edges = vertices_[vertex].edges;
    Edge& edge = edges[neighbor];
    edge.*direction += change;
    if (edge.out == 0 && edge.in == 0) edges.erase(neighbor);
  };
  const auto count = [&](const Vertex& from, const Vertex& to) {
    if (IsRoot(from)) root_vertices_.insert(from);
    add(from, to, &Edge::out);
    add(to, from, &Edge::in);
    changed_edges_.emplace_back(from, to);
  };
  ForEachEdge(igp_, pdu, count);
}

void Reachability::SetPassive(const Vertex& vertex, bool passive) {
  was_reached_.try_emplace(vertex, IsReached(vertex));
  State& state = vertices_[vertex];
  state.passive = passive;
  for (const auto& [neighbor, edge] : state.edges)
    changed_edges_.emplace_back(vertex, neighbor);
}

bool Reachability::Reaches(const pdu::PduKey& key) const {
  return IsReached({pdu::IsAsScope(igp_, key.type) ? Vertex::Kind::kAsBoundary
                                                   : Vertex::Kind::kRouter,
                    key.scope, key.router});
}

std::vector<links::Vertex> Reachability::Neighbors(size_t at_most) const {
  std::vector<Vertex> neighbors;
  std::vector<Vertex> near(root_vertices_.begin(), root_vertices_.end());
  for (size_t i = 0; i < near.size(); ++i) {
    const Vertex from = near[i];
    for (const auto& [to, edge] : vertices_.at(from).edges) {
      if (edge.in == 0 || edge.out == 0 || IsRoot(to)) continue;
      if (to.kind == Vertex::Kind::kNetwork && IsRoot(from)) near.push_back(to);
      if (to.kind != Vertex::Kind::kRouter || vertices_.at(to).passive)
        continue;
      neighbors.push_back(to);
      if (neighbors.size() == at_most) return neighbors;
    }
  }
  return neighbors;
}

bool Reachability::IsRoot(const Vertex& vertex) const {
  return vertex.kind == Vertex::Kind::kRouter &&
         std::ranges::count(roots_, vertex.id) != 0;
}

bool Reachability::IsReached(const Vertex& vertex) const {
  if (IsRoot(vertex)) return true;
  const auto found = vertices_.find(vertex);
  return found != vertices_.end() && found->second.parent.has_value();
}

bool Reachability::Leads(const Vertex& from, const Vertex& to) const {
  const auto state = vertices_.find(to);
  if (state == vertices_.end()) return false;
  const auto edge = state->second.edges.find(from);
  return edge != state->second.edges.end() && edge->second.in > 0 &&
         (edge->second.out > 0 || state->second.passive ||
          to.kind == Vertex::Kind::kAsBoundary);
}

void Reachability::SetParent(const Vertex& vertex,
                             std::optional<Vertex> parent) {
  was_reached_.try_emplace(vertex, IsReached(vertex));
  vertices_[vertex].parent = parent;
}

void Reachability::CutOff(const Vertex& vertex) {
  for (std::vector<Vertex> stack = {vertex}; !stack.empty();) {
    const Vertex lost = stack.back();
    stack.pop_back();
    SetParent(lost, std::nullopt);
    for (const auto& [next, edge] : vertices_[lost].edges) {
      if (vertices_[next].parent == lost) stack.push_back(next);
    }
  }
}

// Breadth first, which keeps the tree shallow and later cuts small.
void Reachability::Attach(const Vertex& vertex) {
  if (IsReached(vertex)) return;
  for (const auto& [parent, edge] : vertices_[vertex].edges) {
    if (IsReached(parent) && Leads(parent, vertex)) {
      SetParent(vertex, parent);
      break;
    }
  }
  if (!IsReached(vertex)) return;
  std::vector<Vertex> queue = {vertex};
  for (size_t i = 0; i < queue.size(); ++i) {
    const Vertex parent = queue[i];
    for (const auto& [next, edge] : vertices_[parent].edges) {
      if (IsReached(next) || !Leads(parent, next)) continue;
      SetParent(next, parent);
      queue.push_back(next);
    }
  }
}

void Reachability::Settle(absl::FunctionRef<void(uint64_t)> changed) {
  for (const auto& [a, b] : std::exchange(changed_edges_, {})) {
    was_reached_.try_emplace(a, IsReached(a));
    was_reached_.try_emplace(b, IsReached(b));
    if (vertices_[a].parent == b && !Leads(b, a)) CutOff(a);
    if (vertices_[b].parent == a && !Leads(a, b)) CutOff(b);
  }
  std::vector<Vertex> touched;
  touched.reserve(was_reached_.size());
  for (const auto& [vertex, was] : was_reached_) touched.push_back(vertex);
  for (const Vertex& vertex : touched) Attach(vertex);
  for (const auto& [vertex, was] : std::exchange(was_reached_, {})) {
    if (IsReached(vertex) != was && vertex.kind != Vertex::Kind::kNetwork)
      changed(vertex.id);
    const State& state = vertices_[vertex];
    if (!state.edges.empty() || state.passive) continue;
    vertices_.erase(vertex);
    root_vertices_.erase(vertex);
  }
}

}  // namespace flexls::originator
