#include "common/time.h"

#include <fmt/core.h>

#include <cstdlib>

namespace rivio {

std::string FormatSeconds(int64_t t_ns) {
  constexpr int64_t kNanosecondsPerSecond = 1'000'000'000;
  return fmt::format("{}{}.{:09}", t_ns < 0 ? "-" : "", std::abs(t_ns / kNanosecondsPerSecond),
                     std::abs(t_ns % kNanosecondsPerSecond));
}

}  // namespace rivio
