#pragma once

#include <filesystem>
#include <string>

#include "common/json/json.h"
#include "comparison/scoreboard.h"
#include "report/study_reports.h"
#include "rivio/report/run_report.h"

namespace rivio {

Scoreboard ScoreboardOf(const RunReport& report);
Scoreboard ScoreboardOf(const MonteCarloReport& report);

/// From a run or Monte Carlo report. Throws InputError.
Scoreboard ScoreboardFrom(const Json& document, const std::string& source);
Scoreboard ReadScoreboard(const std::filesystem::path& path);

}  // namespace rivio
