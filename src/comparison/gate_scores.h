#pragma once

#include "comparison/scoreboard.h"
#include "rivio/comparison/gate.h"

namespace rivio {

/// CompareReports, for reports of any kind.
GateResult CompareScoreboards(const Scoreboard& baseline, const Scoreboard& current,
                              const Tolerances& tolerances);

}  // namespace rivio
