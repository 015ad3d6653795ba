#include "common/threads/scheduler.h"

#include <gtest/gtest.h>

#include <latch>
#include <mutex>
#include <set>
#include <stdexcept>
#include <thread>

namespace rivio {
namespace {

class ParallelSteps final : public Job {
 public:
  ParallelSteps(int steps, std::function<void()> work) : left_(steps), work_(std::move(work)) {}

  bool TryStep(Turn& turn) override {
    if (left_ == 0) return false;
    --left_;
    ++running_;
    turn.Unlocked(work_);
    --running_;
    return true;
  }

  bool done() const override { return left_ == 0 && running_ == 0; }

 private:
  int left_;
  int running_ = 0;
  std::function<void()> work_;
};

void RunParallelSteps(int threads, int jobs, int steps, const std::function<void()>& work,
                      const std::atomic<bool>* stop = nullptr) {
  RunJobs(
      threads, [&] { return jobs-- > 0 ? std::make_unique<ParallelSteps>(steps, work) : nullptr; },
      stop);
}

TEST(RunJobs, DoesEveryStepOnAtMostTheGivenThreads) {
  for (const int threads : {1, 3}) {
    std::mutex mutex;
    std::set<std::thread::id> used = {std::this_thread::get_id()};
    int steps = 0;
    RunParallelSteps(threads, 7, 100, [&] {
      const std::lock_guard lock(mutex);
      used.insert(std::this_thread::get_id());
      ++steps;
    });
    EXPECT_EQ(steps, 700);
    EXPECT_LE(std::ssize(used), threads);
  }
}

TEST(RunJobs, AllWorkersHelpWithASingleJob) {
  std::latch all_inside(4);
  RunParallelSteps(4, 1, 4, [&] { all_inside.arrive_and_wait(); });
  EXPECT_TRUE(all_inside.try_wait());
}

TEST(RunJobs, EndsOnAStopOrAnException) {
  std::atomic<bool> stop = false;
  std::atomic<int> steps = 0;
  const auto ask_to_stop = [&] {
    stop = true;
    ++steps;
  };
  RunParallelSteps(3, 10, 10, ask_to_stop, &stop);
  EXPECT_LE(steps, 3);
  EXPECT_THROW(RunParallelSteps(3, 10, 10, [] { throw std::range_error("step"); }),
               std::range_error);
}

}  // namespace
}  // namespace rivio
