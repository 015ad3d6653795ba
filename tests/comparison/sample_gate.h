#pragma once

#include "report/gate.h"
#include "report/sample_reports.h"
#include "report/scoreboards.h"

namespace rivio::test {

inline GateResult GateOf(const RunReport& baseline, const RunReport& current,
                         const Tolerances& tolerances = {}) {
  return CompareScoreboards(ScoreboardOf(baseline), ScoreboardOf(current), tolerances);
}

}  // namespace rivio::test
