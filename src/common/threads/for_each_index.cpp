#include "common/threads/for_each_index.h"

#include <atomic>
#include <limits>

#include "common/threads/scheduler.h"

namespace rivio {
namespace {

class IndexedSteps final : public Job {
 public:
  IndexedSteps(size_t count, const std::function<void(size_t)>& work,
               const std::function<void(double)>& progress)
      : count_(count), work_(work), progress_(progress) {}

  bool TryStep(Turn& turn) override {
    if (started_ == count_) return false;
    turn.Unlocked([this, index = started_++] { work_(index); });
    ++finished_;
    if (progress_) progress_(static_cast<double>(finished_) / static_cast<double>(count_));
    return true;
  }

  bool done() const override { return finished_ == count_; }

 private:
  size_t count_;
  const std::function<void(size_t)>& work_;
  const std::function<void(double)>& progress_;
  size_t started_ = 0;
  size_t finished_ = 0;
};

}  // namespace

void ForEachIndex(size_t count, int threads, const std::function<void(size_t)>& work,
                  const std::function<void(double fraction_done)>& progress) {
  if (count == 0) return;
  std::unique_ptr<Job> steps = std::make_unique<IndexedSteps>(count, work, progress);
  RunJobs(threads, [&] { return std::move(steps); });
}

void ForEachIndexThenInOrder(size_t count, int threads,
                             const std::function<std::function<void()>(size_t)>& work) {
  constexpr size_t kFailed = std::numeric_limits<size_t>::max();
  // Indices are handed out in order, so the one whose turn it is has always begun.
  std::atomic<size_t> turn = 0;
  ForEachIndex(count, threads, [&](size_t index) {
    try {
      const std::function<void()> serial_step = work(index);
      for (size_t seen = turn; seen < index; seen = turn) turn.wait(seen);
      if (turn == kFailed) return;
      serial_step();
      turn.compare_exchange_strong(index, index + 1);
      turn.notify_all();
    } catch (...) {
      turn = kFailed;
      turn.notify_all();
      throw;
    }
  });
}

}  // namespace rivio
