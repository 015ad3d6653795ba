#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <iterator>
#include <vector>

namespace rivio {

/// The key of the item at `rank` in ascending order. Partitions `items`, which are not empty,
/// around it.
template <typename Items, typename Key = std::identity>
auto OrderStatistic(Items&& items, size_t rank, Key key = {}) {
  const auto at = std::begin(items) + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(std::begin(items), at, std::end(items),
                   [&](const auto& a, const auto& b) { return key(a) < key(b); });
  return key(*at);
}

/// The upper of the two middle values where the count is even.
template <typename Items, typename Key = std::identity>
auto Median(Items&& items, Key key = {}) {
  return OrderStatistic(items, std::size(items) / 2, key);
}

/// The value that `fraction` of the others lie below, rounded down to an item.
template <typename Items>
auto Quantile(Items&& items, double fraction) {
  return OrderStatistic(items,
                        static_cast<size_t>(fraction * static_cast<double>(std::size(items) - 1)));
}

/// At most `count` items, evenly spread.
template <typename Items>
auto Thinned(const Items& items, size_t count) {
  count = std::min(count, std::size(items));
  std::vector<std::ranges::range_value_t<Items>> kept;
  kept.reserve(count);
  for (size_t i = 0; i < count; ++i) kept.push_back(items[i * std::size(items) / count]);
  return kept;
}

}  // namespace rivio
