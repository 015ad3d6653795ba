#include "pipeline/batch/run_outcome.h"

#include "common/threads/stopwatch.h"
#include "pipeline/batch/run_records.h"
#include "rivio/common/time.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

void AddScoredTrajectory(const PlannedJob& job, std::span<const StateEstimate> estimates,
                         const PoseErrorFunction& pose_error, bool pose_csv, RunOutcome& outcome) {
  RunRecord& record = outcome.finished.run;
  const Stopwatch stopwatch(record.timing.stages_s["evaluate"]);
  std::vector<StampedPose> poses;
  poses.reserve(estimates.size());
  for (const StateEstimate& each : estimates) poses.push_back({each.t_ns, each.state.T_w_i});
  const std::optional<RunScore> score = AddScore(
      *job.input, poses,
      [&](const ScoringTruth& truth) {
        return ScoreRunAgainst(truth.trajectory, truth.model, estimates, pose_error);
      },
      record);
  outcome.trajectory_tum = FormatTum(poses);
  if (pose_csv) outcome.poses_csv = FormatPoseCsv(estimates, score ? &*score : nullptr);
}

}  // namespace

RunRecord BlankRecord(const PlannedJob& job, const PlannedRun& run) {
  RunRecord record;
  record.sequence = job.input->name();
  record.filter = run.filter.name;
  record.external = job.external != nullptr;
  if (!record.external) {
    record.variant = run.variant->variant.name;
    record.seed = job.seed;
  }
  return record;
}

RunOutcome OutcomeOfTracking(const PlannedJob& job, const PlannedRun& run,
                             const TrackSummary& tracks, double initialise_s) {
  FinishedRun finished = {BlankRecord(job, run), job.input->record()};
  finished.run.tracks = tracks.statistics;
  finished.run.timing.stages_s = {
      {"decode", tracks.decode_s}, {"track", tracks.track_s}, {"initialise", initialise_s}};
  finished.sequence.plot.features = tracks.counts;
  finished.sequence.plot.sample = tracks.sample;
  for (const Problem& each : tracks.warnings) finished.sequence.warnings.push_back(each.Text());
  return {std::move(finished), {}, {}};
}

void AddEstimatorResult(const PlannedJob& job, const Initialisation& start,
                        const EstimatorResult& result, const PoseErrorFunction& pose_error,
                        bool pose_csv, RunOutcome& outcome) {
  const SequenceData& data = job.input->sequence().data();
  const auto after_s = [&](int64_t t_ns) { return ToSeconds(t_ns - data.frames.front().t_ns); };
  RunRecord& record = outcome.finished.run;
  record.initialisation = {start.method, after_s(start.start.t_ns), start.look_ahead_s};
  record.counts = RecordOf(result.counts);
  record.poses = std::ssize(result.estimates);
  record.coverage = static_cast<double>(record.poses) / static_cast<double>(data.frames_asked);
  if (result.divergence) {
    record.status = RunStatus::kDiverged;
    record.failure = {result.divergence->reason, after_s(result.divergence->t_ns)};
  } else if (result.estimates.empty()) {
    record.status = RunStatus::kNotInitialised;
    record.failure = {"no readable frame follows the start", record.initialisation->after_s};
  } else {
    record.calibration = RecordOf(result.calibration);
    record.health = {result.doubts.empty() ? HealthVerdict::kGood : HealthVerdict::kDoubtful,
                     result.doubts};
  }
  for (const Break& each : result.breaks) {
    record.breaks.push_back({after_s(each.t_ns), after_s(each.resumed_ns), each.reason});
  }
  if (const FilterEvidence& evidence = result.evidence; evidence.innovation2.weight() > 0) {
    record.innovations = {evidence.innovation2.mean(), evidence.lag_correlation(),
                          evidence.rejected_share()};
  }
  if (record.poses > 0) AddScoredTrajectory(job, result.estimates, pose_error, pose_csv, outcome);
}

}  // namespace rivio
