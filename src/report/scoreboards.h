#pragma once

#include <filesystem>
#include <string>

#include "comparison/scoreboard.h"
#include "rivio/common/json.h"
#include "rivio/report/run_report.h"
#include "rivio/report/study_reports.h"

namespace rivio {

Scoreboard ScoreboardOf(const RunReport& report);
Scoreboard ScoreboardOf(const MonteCarloReport& report);

/// From a run or Monte Carlo report. Throws InputError.
Scoreboard ScoreboardFrom(const Json& document, const std::string& source);
Scoreboard ReadScoreboard(const std::filesystem::path& path);

}  // namespace rivio
