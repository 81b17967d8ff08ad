#include "src/igp/node_table.h"

#include <algorithm>

namespace flexls::igp {

Node& NodeTable::FindOrAdd(const bgpls::NodeId& id) {
  const auto [found, is_new] = nodes_.try_emplace(id);
  if (is_new) found->second.id = id;
  return found->second;
}

Node& NodeTable::SetPdu(const bgpls::NodeId& id, const PduKey& key,
                        Bytes bytes) {
  Node& node = FindOrAdd(id);
  auto* const place = std::ranges::lower_bound(node.pdus, key, {}, &Pdu::key);
  if (place == node.pdus.end() || place->key != key) {
    if (!bytes.empty()) node.pdus.insert(place, {key, bytes});
  } else if (bytes.empty()) {
    node.pdus.erase(place);
  } else {
    place->bytes = bytes;
  }
  MarkDirty(node);
  return node;
}

void NodeTable::MarkDirty(Node& node) {
  if (!std::exchange(node.dirty, true)) dirty_.push_back(&node);
}

void NodeTable::MarkDirtyIfPresent(const bgpls::NodeId& id) {
  const auto found = nodes_.find(id);
  if (found != nodes_.end()) MarkDirty(found->second);
}

void NodeTable::MarkWatchersDirty(const Node& node) {
  for (Node* watcher : node.watchers) MarkDirty(*watcher);
}

void NodeTable::SetRouterIds(Node& node, const RouterIds& ids) {
  if (std::exchange(node.router_ids, ids) != ids) MarkWatchersDirty(node);
}

void NodeTable::ForEachDirty(absl::FunctionRef<void(Node&)> visit) {
  const size_t count = dirty_.size();
  for (size_t i = 0; i < count; ++i) visit(*dirty_[i]);
}

void NodeTable::Derive(absl::FunctionRef<void(Node&)> derive) {
  std::ranges::sort(dirty_, {}, &Node::id);
  for (Node* node : dirty_) {
    derive(*node);
    UpdateWatches(*node);
    node->dirty = false;
    if (node->pdus.empty()) maybe_unused_.push_back(node->id);
  }
  dirty_.clear();
  for (const bgpls::NodeId& id : maybe_unused_) {
    const auto found = nodes_.find(id);
    if (found != nodes_.end() && found->second.watchers.empty()) {
      nodes_.erase(found);
    }
  }
  maybe_unused_.clear();
}

const Node& NodeTable::Watch(const bgpls::NodeId& id) {
  return *watching_.emplace_back(&FindOrAdd(id));
}

void NodeTable::UpdateWatches(Node& node) {
  std::ranges::sort(watching_);
  watching_.erase(std::ranges::unique(watching_).begin(), watching_.end());
  if (!std::ranges::equal(watching_, node.watched)) {
    for (Node* other : node.watched) {
      other->watchers.erase(&node);
      if (other->pdus.empty()) maybe_unused_.push_back(other->id);
    }
    for (Node* other : watching_) other->watchers.insert(&node);
    node.watched.assign(watching_.begin(), watching_.end());
  }
  watching_.clear();
}

void NodeTable::AppendBlocks(std::vector<bgpls::RouteBlock>& blocks) const {
  for (const auto& [id, node] : nodes_) {
    if (!node.routes.empty()) blocks.push_back(node.routes);
  }
}

}  // namespace flexls::igp
