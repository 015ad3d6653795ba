#include "common/threads/scheduler.h"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace rivio {
namespace {

class JobScheduler final : private Turn {
 public:
  JobScheduler(int threads, const std::function<std::unique_ptr<Job>()>& next_job,
               const std::atomic<bool>* stop)
      : threads_(static_cast<size_t>(std::max(threads, 1))), next_job_(next_job), stop_(stop) {}

  void Run() {
    Work();
    // Work has set `ended_`, so no helper is added from here on.
    for (std::thread& helper : helpers_) helper.join();
    if (error_) std::rethrow_exception(error_);
  }

 private:
  void Work() {
    std::unique_lock lock(mutex_);
    try {
      std::weak_ptr<Job> own;
      while (!ended_ && (stop_ == nullptr || !*stop_)) {
        if (Step(own.lock()) || StartJob(own) || Help(own)) continue;
        if (active_.empty()) break;
        ++idle_;
        wake_.wait(lock);
        --idle_;
      }
    } catch (...) {
      if (!error_) error_ = std::current_exception();
    }
    ended_ = true;
    wake_.notify_all();
  }

  bool Step(const std::shared_ptr<Job>& job) {
    if (!job) return false;
    const bool stepped = job->TryStep(*this);
    if (job->done()) std::erase(active_, job);
    return stepped;
  }

  bool StartJob(std::weak_ptr<Job>& own) {
    if (active_.size() >= threads_) return false;
    std::unique_ptr<Job> job = next_job_();
    if (!job) return false;
    own = active_.emplace_back(std::move(job));
    return true;
  }

  bool Help(std::weak_ptr<Job>& own) {
    for (const std::shared_ptr<Job>& job : std::vector(active_)) {
      if (!Step(job)) continue;
      own = job;
      return true;
    }
    return false;
  }

  void Unlocked(const std::function<void()>& work) override {
    // Each worker that finds a step calls one more, so that only those with work to do are awake.
    const bool anyone_idle = idle_ > 0;
    if (!anyone_idle) AddHelper();
    mutex_.unlock();
    if (anyone_idle) wake_.notify_one();
    try {
      work();
    } catch (...) {
      mutex_.lock();
      throw;
    }
    mutex_.lock();
  }

  void AddHelper() {
    if (helpers_.size() + 1 >= threads_) return;
    try {
      helpers_.emplace_back([this] { Work(); });
    } catch (const std::system_error&) {
      threads_ = helpers_.size() + 1;  // The system allows no more, and fewer give the same result.
    }
  }

  size_t threads_;
  const std::function<std::unique_ptr<Job>()>& next_job_;
  const std::atomic<bool>* stop_;

  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<std::thread> helpers_;
  std::vector<std::shared_ptr<Job>> active_;
  int idle_ = 0;
  bool ended_ = false;
  std::exception_ptr error_;
};

}  // namespace

void RunJobs(int threads, const std::function<std::unique_ptr<Job>()>& next_job,
             const std::atomic<bool>* stop) {
  JobScheduler(threads, next_job, stop).Run();
}

}  // namespace rivio
