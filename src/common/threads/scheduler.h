#pragma once

#include <atomic>
#include <functional>
#include <memory>

namespace rivio {

/// A worker's hold on the scheduler's lock.
class Turn {
 public:
  virtual ~Turn() = default;

  /// Lets other workers look for steps while `work` runs.
  virtual void Unlocked(const std::function<void()>& work) = 0;
};

/// Work that comes in short steps, some of which may run side by side. Both methods are called
/// under the scheduler's lock, which therefore guards whatever a job touches outside `Unlocked`.
class Job {
 public:
  virtual ~Job() = default;

  /// Does the most urgent step that is ready. Returns false, without unlocking, if there is none.
  virtual bool TryStep(Turn& turn) = 0;

  /// No step is left, and none is running.
  virtual bool done() const = 0;
};

/// Runs jobs until `next_job` returns null, on at most `threads` threads including the caller's.
/// A worker stays with its own job while it can, then starts another, and otherwise helps; at most
/// `threads` jobs are alive. An exception from a step ends all work and is rethrown.
void RunJobs(int threads, const std::function<std::unique_ptr<Job>()>& next_job,
             const std::atomic<bool>* stop = nullptr);

}  // namespace rivio
