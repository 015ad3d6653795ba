#include "common/time.h"

#include <fmt/core.h>
#include <sys/resource.h>

#include <cstdlib>

namespace rivio {

std::string FormatSeconds(int64_t t_ns) {
  constexpr int64_t kNanosecondsPerSecond = 1'000'000'000;
  return fmt::format("{}{}.{:09}", t_ns < 0 ? "-" : "", std::abs(t_ns / kNanosecondsPerSecond),
                     std::abs(t_ns % kNanosecondsPerSecond));
}

double CpuSecondsOf(const rusage& usage) {
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         1e-6 * static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

}  // namespace rivio
