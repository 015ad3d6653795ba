#pragma once

#include <atomic>
#include <optional>

#include "pipeline/batch/run_outcome.h"

namespace rivio {

/// A run of another system, with the score that its record holds a part of.
struct ExternalOutcome {
  RunOutcome outcome;
  std::optional<RunScore> score = {};
};

/// The recording that a program gets, if not the original.
struct CopyRequest {
  PerturbationSettings hardship;
  int64_t start_ns = 0;
};

/// Calls the run's program with the job's seed, and scores what it wrote. Its failure is a run
/// without a result. `reference` may be null. Nothing if it was stopped.
std::optional<ExternalOutcome> RunSystem(const PlannedJob& job, const PlannedRun& planned,
                                         const ScoringTruth* reference,
                                         const std::optional<CopyRequest>& copy,
                                         const std::atomic<bool>* stop);

/// That, or the score of the run's file, by the same rules as a filter's. Throws InputError for a
/// lone file that cannot be used.
std::optional<RunOutcome> MakeExternalRun(const PlannedJob& job, const PlannedRun& planned,
                                          const ScoringTruth* reference,
                                          const std::atomic<bool>* stop);

}  // namespace rivio
