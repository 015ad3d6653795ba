#pragma once

#include <string>

#include "comparison/verdicts/ranking.h"
#include "rivio/report/run_report.h"

namespace rivio {

/// `board` and `comparison` are those of `report`.
std::string RunPage(const RunReport& report, const Scoreboard& board, const Comparison& comparison);

}  // namespace rivio
