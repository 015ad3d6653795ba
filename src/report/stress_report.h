#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/json/json.h"
#include "comparison/stress_findings.h"
#include "report/tables/comparison_tables.h"
#include "rivio/report/run_report.h"

namespace rivio {

struct StressReport {
  Provenance provenance;
  SettingValues settings;  ///< Of the baseline.
  SequenceRecord sequence;
  uint64_t first_seed = 0;
  int repeats = 0;
  StressStudy study;
  ProcessTiming timing;
};

/// What the baseline shows, and then a statement for each perturbation.
std::vector<Statement> StressStatements(const StressStudy& study);

/// A row for each level and filter, from the baseline on. The changes are from the first filter.
ReportTable StressTable(const StressStudy& study, const StressLadder& ladder, bool with_changes);

/// How the study was made, and how sure its statements are.
std::string StressMethodNote(const StressReport& report);

/// A level as tables and plots name it, without its unit.
std::string StressLevelName(const StressStudy& study, const StressLevel& level);
/// As in "Position error (m)".
std::string StressMetricLabel(const StressMetric& metric);
/// The baseline, and then the ladder's own.
std::vector<const StressLevel*> StressLevelsOf(const StressStudy& study,
                                               const StressLadder& ladder);

std::string StressJson(const StressReport& report);
/// The sequence has no plots, and the ladders no meanings. Throws InputError.
StressReport StressReportFrom(const Json& document, const std::string& source);
std::string StressPage(const StressReport& report);

}  // namespace rivio
