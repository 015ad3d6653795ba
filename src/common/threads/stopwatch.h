#pragma once

#include <ctime>

namespace rivio {

/// Adds the CPU time that this thread spends during its life to a total. Unlike wall time, that
/// stays meaningful on a busy machine.
class Stopwatch {
 public:
  explicit Stopwatch(double& total_s) : total_s_(total_s) {}
  ~Stopwatch() { total_s_ += ThreadSeconds() - started_s_; }
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;

 private:
  static double ThreadSeconds() {
    timespec time = {};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  }

  double& total_s_;
  const double started_s_ = ThreadSeconds();
};

}  // namespace rivio
