#include "src/core/originator/reachability.h"

#include <algorithm>

namespace flexls::originator {
namespace {

bool IsAsBoundary(const links::Vertex& vertex) {
  return vertex.kind == links::Vertex::Kind::kAsBoundary;
}

}  // namespace

bool Reachability::IsRoot(const Vertex& vertex) const {
  return vertex.kind == Vertex::Kind::kRouter &&
         std::ranges::find(roots_, vertex.id) != roots_.end();
}

bool Reachability::Reaches(const Vertex& vertex) const {
  const auto found = vertices_.find(vertex);
  return IsRoot(vertex) ||
         (found != vertices_.end() && found->second.parent.has_value());
}

bool Reachability::Lists(const Vertex& from, const Vertex& to) const {
  const auto found = vertices_.find(from);
  return found != vertices_.end() && found->second.edges.contains(to);
}

void Reachability::Count(const Vertex& from, const Vertex& to, int change) {
  const auto count = [&](const Vertex& a, const Vertex& b) {
    absl::flat_hash_map<Vertex, int>& edges = vertices_[a].edges;
    edges[b] += change;
    if (edges[b] == 0) edges.erase(b);
  };
  count(from, to);
  if (IsAsBoundary(to)) count(to, from);
  changed_edges_.emplace_back(from, to);
}

void Reachability::SetParent(const Vertex& vertex,
                             std::optional<Vertex> parent) {
  was_reached_.try_emplace(vertex, Reaches(vertex));
  vertices_[vertex].parent = parent;
}

void Reachability::CutOff(const Vertex& vertex) {
  for (std::vector<Vertex> stack = {vertex}; !stack.empty();) {
    const Vertex lost = stack.back();
    stack.pop_back();
    SetParent(lost, std::nullopt);
    for (const auto& [next, count] : vertices_[lost].edges) {
      const auto child = vertices_.find(next);
      if (child != vertices_.end() && child->second.parent == lost) {
        stack.push_back(next);
      }
    }
  }
}

// Breadth first, which keeps the tree shallow and later cuts small.
void Reachability::Attach(const Vertex& vertex) {
  if (Reaches(vertex)) return;
  for (const auto& [parent, count] : vertices_[vertex].edges) {
    if (!IsAsBoundary(parent) && Reaches(parent) && Lists(parent, vertex)) {
      SetParent(vertex, parent);
      break;
    }
  }
  if (!Reaches(vertex)) return;
  std::vector<Vertex> queue = {vertex};
  for (size_t i = 0; i < queue.size(); ++i) {
    const Vertex parent = queue[i];
    if (IsAsBoundary(parent)) continue;
    for (const auto& [next, count] : vertices_[parent].edges) {
      if (Reaches(next) || !Lists(next, parent)) continue;
      SetParent(next, parent);
      queue.push_back(next);
    }
  }
}

void Reachability::Settle(absl::FunctionRef<void(const Vertex&)> flipped) {
  for (const auto& [a, b] : std::exchange(changed_edges_, {})) {
    was_reached_.try_emplace(a, Reaches(a));
    was_reached_.try_emplace(b, Reaches(b));
    if (Lists(a, b) && Lists(b, a)) continue;
    if (vertices_[a].parent == b) CutOff(a);
    if (vertices_[b].parent == a) CutOff(b);
  }
  std::vector<Vertex> touched;
  touched.reserve(was_reached_.size());
  for (const auto& [vertex, was] : was_reached_) touched.push_back(vertex);
  for (const Vertex& vertex : touched) Attach(vertex);
  for (const auto& [vertex, was] : std::exchange(was_reached_, {})) {
    if (Reaches(vertex) != was) flipped(vertex);
    if (vertices_[vertex].edges.empty()) vertices_.erase(vertex);
  }
}

}  // namespace flexls::originator
