#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "rivio/report/run_report.h"

namespace rivio {

enum class Plots { kWithout, kWith };

/// Every time in the document is under its top-level key "timing". With plots, ParseRunReport
/// gives back all of `report` but its camera frames, which suits a checkpoint.
std::string RunReportJson(const RunReport& report, Plots plots = Plots::kWithout);

/// Throws InputError, naming `source` and the key at fault.
RunReport ParseRunReport(std::string_view json, const std::string& source);

/// `path` is a report or the folder that holds report.json. Plots come from the plots.json beside
/// it; where that is missing, damaged or of other runs, they stay empty. Throws InputError.
RunReport ReadRunReport(const std::filesystem::path& path, Plots plots = Plots::kWithout);

/// Writes frames/, plots.json, report.html, comparison.{json,md,csv,tex} and, last, report.json,
/// each whole or not at all. The cost grows with the report, so call it once for a batch, not once
/// a run.
void WriteRunOutputs(const std::filesystem::path& folder, const RunReport& report);

/// The verdicts, the table and the failures, for a terminal.
std::string FormatRunSummary(const RunReport& report);

}  // namespace rivio
