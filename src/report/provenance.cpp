#include "rivio/report/provenance.h"

#include <sys/resource.h>

#include <array>
#include <ctime>
#include <utility>

#include "common/time.h"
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

}  // namespace

Provenance ThisBuild(std::string label) {
  return {kBuildVersion, kBuildCommit, std::move(label)};
}

ProcessTiming MeasureProcess(double wall_s, int threads) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return {.created_utc = NowUtc(),
          .wall_s = wall_s,
          .cpu_s = CpuSecondsOf(usage),
          .peak_memory_mb = static_cast<double>(usage.ru_maxrss) / 1024,
          .threads = threads};
}

}  // namespace rivio
