#pragma once

#include <functional>

#include "pipeline/batch/run_plan.h"

namespace rivio {

/// What makes a batch go on after the runs that were asked for, and what it then adds to its
/// result.
struct BatchSteering {
  /// Gets the whole report after each round, and ends the batch by giving nothing.
  std::function<std::vector<MoreSeeds>(const RunReport&)> next_round;
  int looks = 1;  ///< As in RunReport.
  std::vector<std::filesystem::path> inputs = {};
  std::vector<std::string> files = {};  ///< Those that `write_files` makes in a folder.
  std::function<void(const RunReport&, const std::filesystem::path&)> write_files = {};
};

BatchResult RunSteeredBatch(const RunRequest& request, const BatchSteering& steering,
                            const RunObserver& observer);

/// Five, or one where every seed would give the same runs. Throws InputError for bad settings.
int UsualRepeatsOf(const RunRequest& request);

}  // namespace rivio
