#include "src/sources/text/layout.h"

#include <algorithm>
#include <deque>

namespace flexls::lsdb_text {

const Field* Layout::Find(absl::string_view field_name) const {
  const auto found = std::ranges::find_if(fields, [&](const Field& field) {
    if (field_name.empty()) return field.is_main;
    return field.name == field_name && field.role != Field::Role::kMeasure;
  });
  return found == fields.end() ? nullptr : &*found;
}

const Field* Layout::block() const {
  const auto found =
      std::ranges::find(fields, Field::Role::kBlock, &Field::role);
  return found == fields.end() ? nullptr : &*found;
}

void Registry::Add(uint16_t type, absl::string_view name,
                   std::span<const Field> fields) {
  layouts.push_back({type, name, {fields.begin(), fields.end()}});
}

void Registry::Add(uint16_t type, absl::string_view name,
                   std::initializer_list<Field> fields) {
  Add(type, name, std::span(fields));
}

Registry& Registry::AddEntry(absl::string_view name,
                             std::initializer_list<Field> fields) {
  Add(0, name, fields);
  return *this;
}

Registry& NewRegistry(const Registry& copied) {
  static auto& all = *new std::deque<Registry>;
  return all.emplace_back(copied);
}

Registry& NewRegistry(Framing framing) {
  return NewRegistry(Registry{framing});
}

}  // namespace flexls::lsdb_text
