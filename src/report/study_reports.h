#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "comparison/figure.h"
#include "evaluation/consistency/invariance.h"
#include "rivio/evaluation/ensemble.h"
#include "rivio/evaluation/evaluate.h"
#include "rivio/report/provenance.h"

namespace rivio {

struct EvalInput {
  std::string file;
  std::string format;            ///< As it was recognised, such as "tum".
  std::string stamp_unit;        ///< Empty for a format without stamps.
  std::string fingerprint = {};  ///< Of its stamps and poses, as they were read.
};

struct EvalReport {
  Provenance provenance = ThisBuild();
  EvalInput reference;
  EvalInput estimate;
  EvaluationOptions options;
  Evaluation evaluation;
  /// The pose of the reference's body in the estimate's, to which the estimate was moved.
  std::optional<Pose> body_transform = {};

  /// Since the first matched pose. Absent where a trajectory has no stamps.
  std::optional<double> largest_error_after_s() const {
    if (reference.stamp_unit.empty() || estimate.stamp_unit.empty()) return std::nullopt;
    return LargestErrorAfterS(evaluation, evaluation.overlap.first_ns);
  }
};

struct MonteCarloReport {
  Provenance provenance = ThisBuild();
  SettingValues settings;
  std::string scenario_fingerprint;  ///< Reports that differ in this cannot be compared.
  MonteCarloResult result;
  ProcessTiming timing;
};

/// Started at the truth and never restarted, a filter of a simulation looks at nothing ahead.
inline Method MethodOf(const FilterEnsemble& filter) {
  return {filter.filter, "", filter.is_batch ? Causality::kOffline : Causality::kOnline,
          filter.is_batch};
}

struct AuditReport {
  Provenance provenance = ThisBuild();
  SettingValues settings;
  AuditResult result;
};

/// Holds no per-pose rows.
std::string EvalJson(const EvalReport& report);
std::string EvalPage(const EvalReport& report);

std::string MonteCarloJson(const MonteCarloReport& report);
std::string MonteCarloPage(const MonteCarloReport& report);

std::string AuditJson(const AuditReport& report);

}  // namespace rivio
