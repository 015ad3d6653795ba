#pragma once

#include "common/files/result_folder.h"
#include "pipeline/results/result_store.h"
#include "rivio/pipeline/run.h"
#include "rivio/report/run_output.h"

namespace rivio {

/// A report.json with its page and its other files, whichever command made it.
extern const ResultKind kReportResult;

/// Refuses a folder in which a report's pages could not be published.
void RequireFreePages(const ResultFolder& folder, bool of_runs);

/// Makes `report`, whose files are in the store, the folder's result. At every instant the folder's
/// report.json is whole, and the files that it names are its own.
BatchResult PublishRuns(RunReport report, ResultFolder& folder);

/// The same for a report that is one JSON document and a page. See Manifest for the holdings.
/// Returns where the earlier result was kept, or an empty path.
std::filesystem::path PublishStudy(const std::string& json, const std::string& page,
                                   std::set<std::string> holdings, ResultFolder& folder);

/// Whether the folder has a report.json, other than that of a batch that was stopped.
bool HoldsCompleteResult(const std::filesystem::path& folder);

/// The folder's report of runs. Nothing if it has another kind, none, or one that is damaged.
std::optional<RunReport> ReadEarlierReport(const std::filesystem::path& folder,
                                           Plots plots = Plots::kWithout);

}  // namespace rivio
