#pragma once

#include <filesystem>
#include <string>

#include "common/json/json.h"
#include "comparison/scoreboard.h"
#include "report/study_reports.h"
#include "rivio/report/run_output.h"

namespace rivio {

inline Method MethodOf(const RunRecord& run) {
  return {run.filter, run.variant};
}

Scoreboard ScoreboardOf(const RunReport& report);
Scoreboard ScoreboardOf(const MonteCarloReport& report);

void MarkOfflineAmongOnline(Scoreboard& board);

/// Adds what the plots of `report` show, to the board that was made from it.
void AddCourses(const RunReport& report, Scoreboard& board);

/// From a run, a Monte Carlo report or a baseline. Throws InputError.
Scoreboard ScoreboardFrom(const Json& document, const std::string& source);
Scoreboard ReadScoreboard(const std::filesystem::path& path, Plots plots = Plots::kWithout);

}  // namespace rivio
