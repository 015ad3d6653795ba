#include "rivio/report/run_report.h"

namespace rivio {

std::string_view Name(HealthVerdict verdict) {
  return verdict == HealthVerdict::kGood ? "good" : "doubtful";
}

RunMetrics MetricsOf(const RunScore& score) {
  return {score.se3.metrics, score.posyaw_ape,    score.nees,
          score.se3.overlap, score.nees_adjusted, score.shape_error_percent,
          std::nullopt,      score.sim3_ape,      score.origin_ape};
}

}  // namespace rivio
