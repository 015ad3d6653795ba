#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "rivio/estimator/filter.h"
#include "rivio/evaluation/ensemble.h"
#include "rivio/pipeline/settings.h"
#include "rivio/simulation/simulator.h"

namespace rivio {

/// A profile as it suits a scenario, whose noise figures are exact.
Settings SimulationSettings(Profile profile, const Scenario& scenario);

struct SimulatedRun {
  std::vector<StateEstimate> estimates;
  std::vector<PoseConsistency> errors;  ///< One for each estimate, with the filter's own NEES.
  std::optional<Divergence> divergence;
  CalibrationEstimate calibration;
};

/// One filter on simulated tracks, started at the truth. Of `settings`, the estimator's options
/// and the choice of cameras count. The seed alone decides the noise.
SimulatedRun RunOnSimulation(const Simulator& simulator, const FilterKind& kind,
                             const Settings& settings, uint64_t seed);

struct MonteCarloOptions {
  std::vector<FilterKind> filters;
  Settings settings;
  uint64_t seed = 0;  ///< Different seeds share no run.
  int threads = 1;    ///< The result does not depend on it.
  std::function<void(double fraction_done)> progress;
};

/// The scenario's number of runs, each with the same noise for every filter.
MonteCarloResult RunMonteCarlo(const Simulator& simulator, const MonteCarloOptions& options);

}  // namespace rivio
