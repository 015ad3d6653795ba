#pragma once

#include <filesystem>
#include <optional>

#include "comparison/gate/gate.h"
#include "comparison/gate/looks.h"
#include "rivio/pipeline/run.h"

namespace rivio {

struct GateRequest {
  std::filesystem::path baseline;
  int most_repeats = kUsualMostRepeats;
  Tolerances tolerances = {};
  // Whether the user named these, which otherwise come from the baseline.
  bool names_filters = false;
  bool names_seed = false;
  bool names_repeats = false;
};

struct GatedBatch {
  BatchResult batch;
  std::optional<GateResult> gate;  ///< Absent if it was stopped.
};

/// Repeats the baseline's request with today's defaults, under what `request` itself names, and
/// adds seeds until the gate is decided. Writes the gate's files with the result. Throws
/// InputError.
GatedBatch RunAgainst(RunRequest request, const GateRequest& gate,
                      const RunObserver& observer = {});

}  // namespace rivio
