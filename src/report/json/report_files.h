#pragma once

#include <filesystem>
#include <string>

#include "common/json/json.h"
#include "common/text/text_sink.h"
#include "comparison/verdicts/ranking.h"
#include "report/study_reports.h"
#include "rivio/report/run_report.h"

namespace rivio {

inline constexpr const char* kReportFileName = "report.json";
inline constexpr const char* kPlotsFileName = "plots.json";
inline constexpr const char* kPageFileName = "report.html";

/// `path` itself, or the report in that folder. Throws InputError if a folder has none.
std::filesystem::path LocateReport(const std::filesystem::path& path);

RunReport RunReportFrom(const Json& document, const std::string& source);
MonteCarloReport MonteCarloReportFrom(const Json& document, const std::string& source);

/// Gives the text of RunReportJson run by run, so that its size takes no memory.
void WriteRunReport(const RunReport& report, const TextSink& sink);

/// The plots of the runs and sequences, each under a name for all that it came from.
void WritePlots(const RunReport& report, const TextSink& sink);

std::string ComparisonJson(const Comparison& comparison);

}  // namespace rivio
