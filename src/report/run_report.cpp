#include "rivio/report/run_report.h"

namespace rivio {

std::string_view Name(RunStatus status) {
  constexpr std::array kNames = {"ok", "diverged", "not_initialised", "error"};
  return kNames.at(static_cast<size_t>(status));
}

std::string_view Name(DataKind kind) {
  constexpr std::array kNames = {"real", "hybrid", "simulated"};
  return kNames.at(static_cast<size_t>(kind));
}

RunMetrics MetricsOf(const RunScore& score) {
  return {score.se3.metrics, score.posyaw_ape, score.nees, score.se3.overlap};
}

}  // namespace rivio
