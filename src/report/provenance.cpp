#include "rivio/report/provenance.h"

#include <fmt/core.h>
#include <sys/resource.h>

#include <array>
#include <ctime>
#include <utility>

#include "report/generated.h"

namespace rivio {
namespace {

std::string NowUtc() {
  const std::time_t now = std::time(nullptr);
  std::tm utc{};
  gmtime_r(&now, &utc);
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", &utc)};
}

double SecondsOf(const timeval& time) {
  return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
}

}  // namespace

Provenance ThisBuild(std::string label) {
  return {kBuildVersion, kBuildCommit, std::move(label)};
}

ProcessTiming MeasureProcess(double wall_s, int threads) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return {.created_utc = NowUtc(),
          .wall_s = wall_s,
          .cpu_s = SecondsOf(usage.ru_utime) + SecondsOf(usage.ru_stime),
          .peak_memory_mb = static_cast<double>(usage.ru_maxrss) / 1024,
          .threads = threads};
}

}  // namespace rivio
