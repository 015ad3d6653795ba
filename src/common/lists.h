#pragma once

#include <algorithm>
#include <functional>
#include <iterator>
#include <type_traits>
#include <utility>
#include <vector>

namespace rivio {

/// What `make`, a function or a member, gives for each item.
template <typename Items, typename Make>
auto Mapped(const Items& items, Make make) {
  std::vector<std::decay_t<decltype(std::invoke(make, *std::begin(items)))>> made;
  made.reserve(std::size(items));
  for (const auto& item : items) made.push_back(std::invoke(make, item));
  return made;
}

template <typename Item>
void AddAll(std::vector<Item>& list, std::type_identity_t<std::vector<Item>> more) {
  for (Item& item : more) list.push_back(std::move(item));
}

/// Unless the list has it already.
template <typename Item>
void AddOnce(std::vector<Item>& list, const std::type_identity_t<Item>& item) {
  if (std::find(list.begin(), list.end(), item) == list.end()) list.push_back(item);
}

}  // namespace rivio
