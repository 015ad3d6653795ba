#pragma once

#include "rivio/report/gate.h"
#include "scoreboard.h"

namespace rivio {

/// CompareReports, for reports of any kind.
GateResult CompareScoreboards(const Scoreboard& baseline, const Scoreboard& current,
                              const Tolerances& tolerances);

}  // namespace rivio
