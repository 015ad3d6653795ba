#pragma once

#include <cstddef>
#include <functional>
#include <span>

namespace rivio {

/// Items that are fetched one at a time, since there may be too many to hold. Fetching is fastest
/// in about ascending order.
template <typename Item>
struct Indexed {
  size_t count = 0;
  std::function<Item(size_t index)> at;
};

template <typename Item>
Indexed<Item> AsIndexed(std::span<const Item> items) {
  return {items.size(), [items](size_t index) { return items[index]; }};
}

}  // namespace rivio
