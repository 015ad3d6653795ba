#pragma once

#include <string>
#include <vector>

#include "report/stress_report.h"
#include "rivio/pipeline/run.h"

namespace rivio {

/// A perturbation to raise, named as its setting is after "perturbation.".
struct PerturbationChoice {
  std::string name;
  std::vector<std::string> levels = {};  ///< As the user wrote them; empty for the usual ones.
};

std::vector<std::string> PerturbationNames();

inline constexpr int kUsualStressRepeats = 10;

struct StressResult {
  StressReport report;
  std::filesystem::path earlier_result;  ///< As in BatchResult.
};

/// Surveys, tracks and starts on the request's one sequence once, as `RunBatch` would with the
/// first seed. Then runs each filter with each seed at each level of each perturbation, which are
/// all of them if `hardships` is empty. A filter may be named twice, as a control. Publishes the
/// report in `request.out`. Throws InputError.
StressResult RunStress(const RunRequest& request, const std::vector<PerturbationChoice>& hardships,
                       const RunObserver& observer = {});

}  // namespace rivio
