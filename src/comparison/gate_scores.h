#pragma once

#include "comparison/gate.h"
#include "comparison/scoreboard.h"

namespace rivio {

/// CompareReports, for reports of any kind.
GateResult CompareScoreboards(const Scoreboard& baseline, const Scoreboard& current,
                              const Tolerances& tolerances);

}  // namespace rivio
