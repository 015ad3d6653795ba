#include "rivio/pipeline/run.h"

#include <fmt/core.h>
#include <malloc.h>

#include <algorithm>
#include <chrono>

#include "common/files/atomic_file.h"
#include "comparison/gate/looks.h"
#include "comparison/notices.h"
#include "comparison/verdicts/sweep.h"
#include "pipeline/batch/batch_job.h"
#include "pipeline/batch/request_checks.h"
#include "pipeline/batch/run_outcome.h"
#include "pipeline/batch/steered_batch.h"
#include "pipeline/results/joining.h"
#include "pipeline/results/publish.h"
#include "pipeline/results/result_paths.h"
#include "report/scoreboards.h"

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
      if (run.external && !planned.external->command.empty()) folder.RequireFree(paths.Log(run));
      if (run.external) continue;
      if (request.pose_csv) folder.RequireFree(paths.PoseCsv(run));
      if (request.export_tracks) folder.RequireFree(paths.Tracks(run));
    }
  }
}

std::vector<std::filesystem::path> InputsOf(const RunRequest& request, const RunPlan& plan) {
  std::vector<std::filesystem::path> files = InputFilesOf(request, plan.sources());
  for (const PlannedJob& job : plan.jobs()) {
    for (const PlannedRun& run : job.runs) {
      if (!run.file.empty()) files.push_back(run.file);
    }
  }
  return files;
}

/// Runs all that is planned.
RunReport RunRound(const RunRequest& request, RunPlan& plan, const RunObserver& observer,
                   ResultStore& store) {
  RunLedger ledger(request, plan, observer, store);
  plan.on_survey = [&](const std::string& sequence, double done) {
    ledger.Advance(0, fmt::format("{}: calibrating, {:.0f}%", sequence, 100 * done));
  };
  const auto next_job = [&]() -> std::unique_ptr<Job> {
    std::vector<PlannedJob> jobs = plan.TakeJobs();
    return jobs.empty() ? nullptr : MakeBatchJob(std::move(jobs), ledger);
  };
  RunJobs(request.threads, next_job, observer.stop);
  malloc_trim(0);  // Each thread has freed its own memory, and the report is made on this one.
  plan.on_survey = nullptr;
  RunReport report = plan.EmptyReport();
  ledger.MoveInto(report);
  return report;
}

/// Fresh seeds for the variants that look best and for the defaults, twice as many as chose them.
std::vector<MoreSeeds> ConfirmationOf(const RunReport& report, int repeats) {
  if (report.shard || report.variants.empty()) return {};
  const Scoreboard board = ScoreboardOf(report);
  const Sweep sweep = JudgeSweep(board);
  std::set<std::string> variants;
  for (const SweepRanking& ranking : sweep.filters) {
    if (ranking.candidate && !ranking.fresh) variants.insert({*ranking.candidate, sweep.defaults});
  }
  if (variants.empty()) return {};
  std::vector<MoreSeeds> more;
  const auto pools = board.Pools();
  for (const std::string& sequence : pools.front().second)
    more.push_back({sequence, repeats, 3 * repeats, variants});
  return more;
}

}  // namespace

int UsualRepeatsOf(const RunRequest& request) {
  const bool runs_program = std::ranges::any_of(
      request.externals, [](const ExternalSystem& each) { return !each.command.empty(); });
  if (request.input.tracks_file.empty() || runs_program) return kUsualRepeats;
  for (const SettingsVariant& variant : ExpandSweep(request.assignments)) {
    if (PerturbationNotice(ValuesOf(variant.settings))) return kUsualRepeats;
  }
  return 1;
}

BatchResult RunBatch(const RunRequest& request, const RunObserver& observer) {
  const auto confirm = [&request](const RunReport& report) {
    return ConfirmationOf(report, request.repeats);
  };
  return RunSteeredBatch(request, {confirm}, observer);
}

BatchResult RunSteeredBatch(const RunRequest& request, const BatchSteering& steering,
                            const RunObserver& observer) {
  const auto started = std::chrono::steady_clock::now();
  RunPlan plan(request);
  ResultFolder folder(request.out, kReportResult);
  folder.Protect(InputsOf(request, plan));
  folder.Protect(steering.inputs);
  if (request.resume) folder.AllowRepairs();
  RequireFreePlaces(request, plan, folder);
  for (const std::string& file : steering.files) folder.RequireFree(file);
  ResultStore store(request.out);
  if (!request.cache_folder.empty()) RequireWritableFolder(request.cache_folder);

  RunReport report = RunRound(request, plan, observer, store);
  RequireSomeUsableVariant(plan, report);
  report.looks = steering.looks;
  while (report.complete) {
    const std::vector<MoreSeeds> more = steering.next_round(report);
    if (more.empty()) break;
    plan.PlanMore(more);
    AddRound(RunRound(request, plan, observer, store), report);
  }
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - started;
  report.timing = MeasureProcess(wall.count(), request.threads);
  if (!report.complete && (report.runs.empty() || HoldsCompleteResult(request.out))) {
    return {std::move(report), false, {}};
  }
  const size_t carried = request.resume ? CarryOverRuns(folder, store, report) : 0;
  if (steering.write_files) steering.write_files(report, folder.Staging());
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
