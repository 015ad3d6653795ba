#include "for_each_index.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

namespace rivio {

void ForEachIndex(size_t count, int threads, const std::function<void(size_t)>& work,
                  const std::function<void(double fraction_done)>& progress) {
  std::atomic<size_t> next = 0;
  std::atomic<size_t> done = 0;
  const auto work_until_done = [&] {
    try {
      for (size_t index = next++; index < count; index = next++) {
        work(index);
        if (progress) progress(static_cast<double>(++done) / static_cast<double>(count));
      }
    } catch (...) {
      next = count;
      throw;
    }
  };
  std::vector<std::future<void>> others;
  for (size_t i = 1; i < std::min(count, static_cast<size_t>(std::max(threads, 1))); ++i) {
    others.push_back(std::async(std::launch::async, work_until_done));
  }
  work_until_done();
  for (std::future<void>& other : others) other.get();
}

}  // namespace rivio
