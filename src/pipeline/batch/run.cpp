#include "rivio/pipeline/run.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "common/files/atomic_file.h"
#include "pipeline/batch/batch_job.h"
#include "pipeline/batch/request_checks.h"
#include "pipeline/batch/run_outcome.h"
#include "pipeline/results/joining.h"
#include "pipeline/results/publish.h"
#include "pipeline/results/result_paths.h"

namespace rivio {
namespace {

/// A sweep goes on when one variant cannot read its only sequence, but has no result if none can.
void RequireSomeUsableVariant(const RunPlan& plan, const RunReport& report) {
  if (plan.is_sweep() && plan.sources().size() == 1 && report.complete && !report.shard &&
      report.sequences.front().frames == 0) {
    throw InputError(report.runs.front().failure.value().reason);
  }
}

void RequireFreePlaces(const RunRequest& request, const RunPlan& plan, const ResultFolder& folder) {
  RequireFreePages(folder, /*of_runs=*/true);
  RunPaths paths;
  for (const PlannedJob& job : plan.jobs()) {
    for (const PlannedRun& planned : job.runs) {
      const RunRecord run = BlankRecord(job, planned);
      folder.RequireFree(paths.Trajectory(run));
      if (run.external) continue;
      if (request.pose_csv) folder.RequireFree(paths.PoseCsv(run));
      if (request.export_tracks) folder.RequireFree(paths.Tracks(run));
    }
  }
}

}  // namespace

BatchResult RunBatch(const RunRequest& request, const RunObserver& observer) {
  const auto started = std::chrono::steady_clock::now();
  RunPlan plan(request);
  ResultFolder folder(request.out, kReportResult);
  folder.Protect(InputFilesOf(request, plan.sources()));
  if (request.resume) folder.AllowRepairs();
  RequireFreePlaces(request, plan, folder);
  ResultStore store(request.out);
  if (!request.cache_folder.empty()) RequireWritableFolder(request.cache_folder);

  RunLedger ledger(request, plan, observer, store);
  plan.on_survey = [&](const std::string& sequence, double done) {
    ledger.Advance(0, fmt::format("{}: calibrating, {:.0f}%", sequence, 100 * done));
  };
  const auto next_job = [&]() -> std::unique_ptr<Job> {
    std::optional<PlannedJob> job = plan.TakeJob();
    return job ? MakeBatchJob(std::move(*job), ledger) : nullptr;
  };
  RunJobs(request.threads, next_job, observer.stop);

  RunReport report = plan.EmptyReport();
  ledger.MoveInto(report);
  RequireSomeUsableVariant(plan, report);
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - started;
  report.timing = MeasureProcess(wall.count(), request.threads);
  if (!report.complete && (report.runs.empty() || HoldsCompleteResult(request.out))) {
    return {std::move(report), false, {}};
  }
  const size_t carried = request.resume ? CarryOverRuns(folder, store, report) : 0;
  BatchResult result = PublishRuns(std::move(report), folder);
  // A later resume may want the checkpoints of what this batch did not reach.
  const auto errors = std::ranges::count(result.report.runs, RunStatus::kError, &RunRecord::status);
  if (result.report.complete && errors == 0 && carried == 0) store.RemoveUnused();
  return result;
}

bool AllSucceeded(const RunReport& report) {
  return report.complete && std::ranges::all_of(report.runs, [](const RunRecord& run) {
           return run.status == RunStatus::kOk;
         });
}

std::string DescribeRun(const RunRecord& run) {
  std::string text = fmt::format("{}, {}", run.sequence, run.filter);
  if (!run.variant.empty()) text += ", " + run.variant;
  if (run.seed) text += fmt::format(", seed {}", *run.seed);
  return text;
}

}  // namespace rivio
