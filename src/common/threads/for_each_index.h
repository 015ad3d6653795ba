#pragma once

#include <cstddef>
#include <functional>

namespace rivio {

/// Calls `work` for each index below `count`, started in order on up to `threads` threads.
/// `progress`, if set, is called after each. An exception stops further work and is rethrown.
void ForEachIndex(size_t count, int threads, const std::function<void(size_t)>& work,
                  const std::function<void(double fraction_done)>& progress = {});

/// The same for work that ends in a serial step. `work` returns that step, which runs on the same
/// thread once those of all lower indices have.
void ForEachIndexThenInOrder(size_t count, int threads,
                             const std::function<std::function<void()>(size_t)>& work);

}  // namespace rivio
