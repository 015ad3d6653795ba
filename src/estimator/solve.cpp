#include "estimator/solve.h"

#include <dlfcn.h>
#include <glog/logging.h>

#include <mutex>
#include <utility>

namespace rivio {
namespace {

/// Sets a number of a library that may not be loaded, and returns what it was.
int ExchangeIfLoaded(const char* getter, const char* setter, int value) {
  void* get = dlsym(RTLD_DEFAULT, getter);
  void* set = dlsym(RTLD_DEFAULT, setter);
  if (get == nullptr || set == nullptr) return value;
  const int before = reinterpret_cast<int (*)()>(get)();
  reinterpret_cast<void (*)(int)>(set)(value);
  return before;
}

/// CHOLMOD and some BLAS libraries start threads of their own, and Ceres' linear solvers log their
/// warnings, whatever Ceres is told.
class SolverSurroundings {
 public:
  SolverSurroundings() : openmp_levels_(ExchangeOpenMpLevels(0)) {
    const std::lock_guard lock(mutex_);
    if (solves_++ == 0) ExchangeProcessSettings();
  }

  ~SolverSurroundings() {
    ExchangeOpenMpLevels(openmp_levels_);
    const std::lock_guard lock(mutex_);
    if (--solves_ == 0) ExchangeProcessSettings();
  }

  SolverSurroundings(const SolverSurroundings&) = delete;
  SolverSurroundings& operator=(const SolverSurroundings&) = delete;

 private:
  /// This one belongs to the thread.
  static int ExchangeOpenMpLevels(int levels) {
    return ExchangeIfLoaded("omp_get_max_active_levels", "omp_set_max_active_levels", levels);
  }

  static void ExchangeProcessSettings() {
    blas_threads_ =
        ExchangeIfLoaded("openblas_get_num_threads", "openblas_set_num_threads", blas_threads_);
    std::swap(FLAGS_minloglevel, least_logged_);
  }

  static inline std::mutex mutex_;
  static inline int solves_ = 0;
  // Those that are not in force: ours between solves, and the host's during them.
  static inline int blas_threads_ = 1;
  static inline int least_logged_ = google::GLOG_FATAL;
  int openmp_levels_;
};

}  // namespace

ceres::Solver::Summary SolveQuietly(ceres::Solver::Options options, ceres::Problem& problem) {
  // The nth invalid step in a row divides the trust region by 2^n. So Ceres gives up only once the
  // region is a unit wide, however large it was at first.
  int invalid_steps = 0;
  for (double radius = options.initial_trust_region_radius; radius > 1;)
    radius /= 1 << ++invalid_steps;
  options.max_num_consecutive_invalid_steps = invalid_steps + 1;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  const SolverSurroundings surroundings;
  ceres::Solve(options, &problem, &summary);
  return summary;
}

}  // namespace rivio
