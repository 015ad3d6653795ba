#include "pipeline/batch/run_outcome.h"

#include <fmt/core.h>

#include <cmath>

#include "common/text/strings.h"
#include "common/threads/stopwatch.h"
#include "common/time.h"
#include "estimator/driver/driver.h"
#include "evaluation/indexed_score.h"
#include "pipeline/batch/run_records.h"
#include "pipeline/results/map_files.h"
#include "report/tables/pose_csv.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

std::optional<double> StepErrorM(std::span<const AbsoluteError> errors, int64_t from_ns,
                                 int64_t to_ns) {
  // A sparse reference has its own stamps.
  constexpr int64_t kNearNs = 100'000'000;
  Eigen::Vector3d change_m = Eigen::Vector3d::Zero();
  for (const auto& [t_ns, sign] : {std::pair(from_ns, -1.0), std::pair(to_ns, 1.0)}) {
    const auto at = std::ranges::lower_bound(errors, t_ns, {}, &AbsoluteError::t_ns);
    if (at == errors.end() || at->t_ns > t_ns + kNearNs) return std::nullopt;
    change_m += sign * (at->aligned_m - at->reference_m);
  }
  return change_m.norm();
}

/// `scored` is empty for a run without a score.
void AddMap(const Sequence& sequence, const SparseMap& map, const Evaluation& scored,
            RunOutcome& outcome) {
  const SequenceData& data = sequence.data();
  const Pose& T_plot_w = scored.alignment.T_reference_estimate;
  RunRecord& run = outcome.finished.run;
  MapRecord record = {std::ssize(map.keyframes), std::ssize(map.points), map.sought_loops, {}, {}};
  std::vector<Eigen::Vector3d> loop_ends_m;
  const auto after_s = [&](int keyframe) {
    return ToSeconds(map.keyframes[keyframe].t_ns - data.frames.front().t_ns);
  };
  for (const SparseMap::Loop& loop : map.loops) {
    record.loops.push_back({after_s(loop.earlier), after_s(loop.later), loop.matches,
                            StepErrorM(scored.errors, map.keyframes[loop.earlier].t_ns,
                                       map.keyframes[loop.later].t_ns)});
    for (const int end : {loop.earlier, loop.later})
      loop_ends_m.push_back(T_plot_w * map.keyframes[end].T_w_i.p);
  }
  std::vector<Eigen::Vector3d> landmarks_m;
  landmarks_m.reserve(map.points.size());
  for (const SparseMap::Point& point : map.points)
    landmarks_m.push_back(T_plot_w * point.position_m);
  run.plot.map = PlotMap(std::move(landmarks_m), loop_ends_m);
  run.map = std::move(record);
  outcome.map_files = FormatMapFiles(map, sequence);
  if (map.kept_track_share < 1) {
    run.warnings.push_back(fmt::format(
        "To stay within smoother.max_observations, the smoother kept {:.0f}% of the tracks.",
        100 * map.kept_track_share));
  }
  if (!data.fingerprints.tracks.empty())
    run.warnings.emplace_back("With --tracks there are no images, so it closes no loops.");
}

void AddScoredTrajectory(const PlannedJob& job, const EstimatorResult& result,
                         const Indexed<StateEstimate>& estimates, const ScoringRules& rules,
                         RunOutcome& outcome) {
  RunRecord& record = outcome.finished.run;
  const Stopwatch stopwatch(record.timing.stages_s["evaluate"]);
  Trajectory trajectory = PosesOf(estimates);
  std::optional<RunScore> score = AddScore(
      *job.input, rules.reference, trajectory.poses,
      [&](const ScoringTruth& truth) {
        return ScoreIndexedRun(truth.trajectory, job.input->ModelToScoreBy(truth), trajectory,
                               estimates, rules.pose_error);
      },
      record);
  if (result.map) {
    AddMap(job.input->sequence(), *result.map, score ? score->se3 : Evaluation(), outcome);
  }
  outcome.trajectory_tum = [poses = std::move(trajectory.poses)](const TextSink& sink) {
    sink(FormatTum(poses));
  };
  if (!rules.pose_csv) return;
  outcome.poses_csv = [estimates, score = std::move(score)](const TextSink& sink) {
    WritePoseCsv(estimates, score ? &*score : nullptr, sink);
  };
}

}  // namespace

RunRecord BlankRecord(const PlannedJob& job, const PlannedRun& run) {
  RunRecord record;
  record.sequence = job.input->name();
  record.filter = run.filter.name;
  record.external = run.external != nullptr;
  record.reference = run.is_reference;
  record.confirmation = job.confirmation;
  if (!run.file.empty()) {
    record.seed = run.file_index;
    record.source_file = Printable(run.file.filename().string());
  } else if (record.external && !run.external->command.empty()) {
    record.seed = job.seed;
  } else if (!record.external) {
    record.variant = run.variant->variant.name;
    record.seed = job.seed;
    // Until it has a pose, a run is what it was asked to be.
    record.causal = run.variant->settings.estimator.online && !IsBatch(run.filter);
    if (record.causal) record.latency_s = 0;
  }
  return record;
}

RunOutcome OutcomeOfTracking(const PlannedJob& job, const PlannedRun& run,
                             const TrackSummary& tracks, double initialise_s) {
  FinishedRun finished = {BlankRecord(job, run), job.input->record()};
  finished.run.tracks = tracks.statistics;
  finished.run.timing.stages_s = {
      {"decode", tracks.decode_s}, {"track", tracks.track_s}, {"initialise", initialise_s}};
  finished.sequence.fingerprints.images = tracks.image_fingerprints;
  finished.sequence.plot.features = tracks.counts;
  finished.sequence.plot.sample = tracks.sample;
  for (const Problem& each : tracks.warnings) finished.sequence.warnings.push_back(each.Text());
  return {std::move(finished), {}, {}};
}

void AddEstimatorResult(const PlannedJob& job, const FoundStart& start,
                        const EstimatorResult& result, const Indexed<StateEstimate>& estimates,
                        const ScoringRules& rules, RunOutcome& outcome) {
  const SequenceData& data = job.input->sequence().data();
  const auto after_s = [&](int64_t t_ns) { return ToSeconds(t_ns - data.frames.front().t_ns); };
  RunRecord& record = outcome.finished.run;
  record.initialisation = {start.method, after_s(start.input.start.t_ns), start.look_ahead_s};
  if (estimates.count > 0) {
    record.causal = result.latency_ns <= kOnlineLatencyNs;
    record.latency_s = ToSeconds(result.latency_ns);
    // The poses that the start looked past were withheld.
    if (record.causal) record.initialisation = {start.method, after_s(estimates.at(0).t_ns), 0};
  }
  record.counts = RecordOf(result.counts);
  record.poses = static_cast<int64_t>(estimates.count);
  record.coverage = static_cast<double>(record.poses) / static_cast<double>(data.frames_asked);
  if (result.divergence) {
    record.status = RunStatus::kDiverged;
    record.failure = {result.divergence->reason, after_s(result.divergence->t_ns)};
  } else if (estimates.count == 0) {
    record.status = RunStatus::kNotInitialised;
    record.failure = {"no readable frame follows the start", record.initialisation->after_s};
  } else {
    record.calibration = RecordOf(result.calibration);
    record.health = {result.doubts.empty() ? HealthVerdict::kGood : HealthVerdict::kDoubtful,
                     result.doubts, result.expected_error_m, result.path_radius_m};
  }
  for (const Break& each : result.breaks) {
    record.breaks.push_back({after_s(each.t_ns), after_s(each.resumed_ns), each.reason});
  }
  if (const FilterEvidence& evidence = result.evidence; evidence.innovation2.weight() > 0) {
    record.innovations = {evidence.innovation2.mean(), evidence.lag_correlation(),
                          evidence.rejected_share()};
  } else if (evidence.constraint_innovation2.weight() > 0) {
    record.innovations = {evidence.constraint_innovation2.mean(), NAN, evidence.rejected_share()};
  }
  if (record.poses > 0) AddScoredTrajectory(job, result, estimates, rules, outcome);
}

}  // namespace rivio
