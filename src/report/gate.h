#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "comparison/figure.h"
#include "comparison/gate.h"
#include "rivio/report/run_report.h"

namespace rivio {

/// Reads a JSON object with any of the keys of Tolerances. Throws InputError.
Tolerances ReadTolerances(const std::filesystem::path& file);

/// Throws InputError if the reports are of different recordings or scoring rules.
GateResult CompareReports(const RunReport& baseline, const RunReport& current,
                          const Tolerances& tolerances = {});

/// Each path is a report of `rivio run` or `rivio montecarlo`, or its folder.
GateResult CompareReports(const std::filesystem::path& baseline,
                          const std::filesystem::path& current, const Tolerances& tolerances = {});

std::string GateText(const GateResult& result);
std::string GateJson(const GateResult& result);
std::string GateMarkdown(const GateResult& result);
std::string GateJunit(const GateResult& result);
std::string GatePage(const GateResult& result);

}  // namespace rivio
