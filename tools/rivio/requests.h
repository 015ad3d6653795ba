#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "flags/command_line.h"
#include "pipeline/batch/run_against.h"
#include "report/study_reports.h"
#include "rivio/pipeline/run.h"

// What the Python module shares with the commands, so that the two cannot disagree. Each gives
// nothing after printing the help, and throws InputError.

namespace rivio::cli {

struct RunOrder {
  RunRequest request;
  std::optional<GateRequest> gate;
};

/// Reads the arguments of `rivio run`.
std::optional<RunOrder> ParseRunOrder(Arguments arguments);
GatedBatch Execute(const RunOrder& order, const RunObserver& observer);

struct EvalOutcome {
  EvalReport report;
  bool used_standard_output = false;
};

/// Does what the arguments of `rivio eval` ask, short of printing its table.
std::optional<EvalOutcome> EvaluateAsAsked(Arguments arguments,
                                           const std::function<void(std::string_view)>& warn);

struct TableOutcome {
  std::string text;
  bool is_written = false;  ///< To the file of --out.
};

/// Does what the arguments of `rivio table` ask, short of printing.
std::optional<TableOutcome> TabulateAsAsked(Arguments arguments);

/// Does what the arguments of `rivio plot` ask, and gives the files that it wrote.
std::vector<std::filesystem::path> PlotAsAsked(Arguments arguments);

}  // namespace rivio::cli
