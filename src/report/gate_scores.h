#pragma once

#include "report/scoreboard.h"
#include "rivio/report/gate.h"

namespace rivio {

/// CompareReports, for reports of any kind.
GateResult CompareScoreboards(const Scoreboard& baseline, const Scoreboard& current,
                              const Tolerances& tolerances);

}  // namespace rivio
