#include "pipeline/systems/external_run.h"

#include <fmt/core.h>

#include <Eigen/Cholesky>
#include <algorithm>

#include "common/text/strings.h"
#include "common/time.h"
#include "evaluation/indexed_score.h"
#include "pipeline/batch/run_records.h"
#include "pipeline/reference/reference_preparation.h"
#include "pipeline/results/result_paths.h"
#include "pipeline/systems/external_files.h"
#include "pipeline/systems/system_command.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// Systems write poses at their own rates, so a frame counts if any pose is near it.
size_t CountFramesWithPose(std::span<const FrameInfo> frames, std::span<const StampedPose> poses,
                           int64_t tolerance_ns) {
  return static_cast<size_t>(std::ranges::count_if(frames, [&](const FrameInfo& frame) {
    const auto pose =
        std::ranges::lower_bound(poses, frame.t_ns - tolerance_ns, {}, &StampedPose::t_ns);
    return pose != poses.end() && pose->t_ns <= frame.t_ns + tolerance_ns;
  }));
}

/// Makes them those of StateEstimate, for the poses that were moved from their body to the IMU.
void MoveCovariances(std::span<const StampedPose> poses, const Pose& T_b_i, CovarianceFrame frame,
                     std::span<Matrix6d> covariances) {
  for (size_t i = 0; i < covariances.size(); ++i) {
    const Eigen::Matrix3d R_w_b = poses[i].T_w_i.R * T_b_i.R.transpose();
    Matrix6d jacobian = Matrix6d::Identity();
    if (frame == CovarianceFrame::kBody) jacobian.topLeftCorner<3, 3>() = R_w_b;
    jacobian.bottomLeftCorner<3, 3>() = -Skew(R_w_b * T_b_i.p) * jacobian.topLeftCorner<3, 3>();
    covariances[i] = jacobian * covariances[i] * jacobian.transpose();
  }
}

/// Columns of something else would pass for a covariance now and then.
void DropUnlikelyCovariances(std::vector<Matrix6d>& covariances, RunRecord& run) {
  constexpr double kLeastSoundShare = 0.9;
  const auto sound = std::ranges::count_if(covariances, [](const Matrix6d& each) {
    return each.allFinite() && each.llt().info() == Eigen::Success;
  });
  if (static_cast<double>(sound) >= kLeastSoundShare * static_cast<double>(covariances.size()))
    return;
  if (!std::ranges::all_of(covariances, [](const Matrix6d& each) { return each.isZero(0); })) {
    run.warnings.push_back(
        fmt::format("Only {} of its {} covariances are positive definite, so it has no NEES.",
                    sound, covariances.size()));
  }
  covariances.clear();
}

/// Throws InputError.
void ScoreFile(const std::filesystem::path& path, const SharedSequence& input,
               const ExternalSystem& system, const ScoringTruth* reference,
               ExternalOutcome& scored) {
  const SequenceData& data = input.sequence().data();
  TrajectoryHints hints = system.hints;
  hints.covariances = true;
  TrajectoryFile file = ReadTrajectory(path, hints);
  RunRecord& run = scored.outcome.finished.run;
  run.key = FingerprintOf(file.trajectory);
  Trajectory& estimate = file.trajectory;
  const std::string span = fmt::format("{} to {} s", FormatSeconds(estimate.poses.front().t_ns),
                                       FormatSeconds(estimate.poses.back().t_ns));
  Pose T_b_i;
  if (input.corrects_scoring())
    run.conventions = RecordsOf(PrepareEstimate(
        data, reference != nullptr ? reference->clock : CameraClock(), estimate, T_b_i));

  const int64_t first_ns = data.frames.front().t_ns;
  const int64_t last_ns = data.frames.back().t_ns;
  const int64_t half_period_ns = (last_ns - first_ns) / (2 * std::ssize(data.frames));
  std::vector<StampedPose>& poses = estimate.poses;
  const auto begin =
      std::ranges::lower_bound(poses, first_ns - half_period_ns, {}, &StampedPose::t_ns) -
      poses.begin();
  const auto end =
      std::ranges::upper_bound(poses, last_ns + half_period_ns, {}, &StampedPose::t_ns) -
      poses.begin();
  if (!estimate.has_stamps || begin >= end) {
    throw InputError(fmt::format(
        "{}: its poses span {} and the frames of {} span {} to {} s, so there is no overlap in "
        "time. Is it this sequence's trajectory, with timestamps?",
        path.string(), span, data.name, FormatSeconds(first_ns), FormatSeconds(last_ns)));
  }
  poses = {poses.begin() + begin, poses.begin() + end};
  std::vector<Matrix6d>& covariances = file.covariances;
  if (!covariances.empty()) covariances = {covariances.begin() + begin, covariances.begin() + end};

  for (const Problem& problem : file.warnings) run.warnings.push_back(problem.Text());
  DropUnlikelyCovariances(covariances, run);
  MoveCovariances(poses, T_b_i, system.covariance_frame.value_or(file.covariance_frame),
                  covariances);
  run.poses = std::ssize(poses);
  run.coverage = static_cast<double>(CountFramesWithPose(data.frames, poses, half_period_ns)) /
                 static_cast<double>(data.frames_asked);
  scored.score = AddScore(
      input, reference, poses,
      [&](const ScoringTruth& truth) {
        return ScoreForeignRun(truth.trajectory, input.ModelToScoreBy(truth), estimate,
                               covariances);
      },
      run);
  scored.outcome.trajectory_tum = WriterOf(FormatTum(poses));
}

ExternalOutcome BlankOutcome(const PlannedJob& job, const PlannedRun& planned) {
  return {{{BlankRecord(job, planned), job.input->record()}, {}, {}}};
}

void LeaveWithoutResult(std::string cause, ExternalOutcome& scored) {
  RunRecord& run = scored.outcome.finished.run;
  run.status = RunStatus::kNoResult;
  run.failure = {std::move(cause), std::nullopt};
}

/// For one run of many, a file that cannot be used is what that run came to.
void ScoreFileOrFail(const std::filesystem::path& path, const PlannedJob& job,
                     const PlannedRun& planned, const ScoringTruth* reference,
                     ExternalOutcome& scored) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error))
    return LeaveWithoutResult("it wrote no trajectory", scored);
  if (std::filesystem::is_empty(path, error))
    return LeaveWithoutResult("its trajectory is an empty file", scored);
  try {
    ScoreFile(path, *job.input, *planned.external, reference, scored);
  } catch (const InputError& problem) {
    LeaveWithoutResult(problem.what(), scored);
  }
}

std::string LastLineOf(std::string_view log) {
  constexpr size_t kMostBytes = 200;
  log = log.substr(0, log.find_last_not_of(" \t\r\n") + 1);
  return Printable(log.substr(log.find_last_of("\r\n") + 1).substr(0, kMostBytes));
}

}  // namespace

std::optional<ExternalOutcome> RunSystem(const PlannedJob& job, const PlannedRun& planned,
                                         const ScoringTruth* reference,
                                         const std::optional<CopyRequest>& copy,
                                         const std::atomic<bool>* stop) {
  const SharedSequence& input = *job.input;
  const ScratchFolder scratch(job.copy->result_folder());
  std::filesystem::path dataset = std::filesystem::absolute(input.source().path).lexically_normal();
  if (copy) {
    dataset = scratch.path() / "data" / SafeFileName(input.name());
    job.copy->Write(input, copy->hardship, job.seed, copy->start_ns, dataset);
  } else if (dataset.filename() == "mav0") {
    dataset = dataset.parent_path();
  }
  const std::filesystem::path trajectory = scratch.path() / "trajectory.txt";
  ProgramOutcome program = CallSystem(
      *planned.external,
      {dataset, input.unescaped_name(), job.seed, trajectory, input.record().duration_s}, stop);
  if (program.was_stopped) return std::nullopt;

  ExternalOutcome scored = BlankOutcome(job, planned);
  RunRecord& run = scored.outcome.finished.run;
  if (program.failure) {
    LeaveWithoutResult(*program.failure, scored);
  } else {
    ScoreFileOrFail(trajectory, job, planned, reference, scored);
  }
  const std::string last_line = LastLineOf(program.log);
  if (run.status == RunStatus::kNoResult && run.failure && !last_line.empty())
    run.failure->reason += fmt::format(". Its log ends with: {}", last_line);
  run.timing.program = program.usage;
  scored.outcome.log = WriterOf(std::move(program.log));
  return scored;
}

std::optional<RunOutcome> MakeExternalRun(const PlannedJob& job, const PlannedRun& planned,
                                          const ScoringTruth* reference,
                                          const std::atomic<bool>* stop) {
  constexpr size_t kMostPlottedFiles = 5;
  const ExternalSystem& system = *planned.external;
  if (!system.command.empty()) {
    const PerturbationSettings& hardship = job.copy->settings().hardship;
    const SequenceSource& source = job.input->source();
    // A sequence inside an archive has no path of its own.
    const bool is_packed = source.bag_files.empty() && !std::filesystem::is_directory(source.path);
    std::optional<CopyRequest> copy;
    if (is_packed || RecordableOf(hardship) != PerturbationSettings())
      copy = {hardship, job.input->sequence().data().frames.front().t_ns};
    std::optional<ExternalOutcome> scored = RunSystem(job, planned, reference, copy, stop);
    if (!scored) return std::nullopt;
    if (RecordableOf(hardship) != hardship)
      scored->outcome.finished.run.warnings.emplace_back(
          "Of the hardships, it gets only IMU noise and blackouts.");
    return std::move(scored->outcome);
  }
  ExternalOutcome scored = BlankOutcome(job, planned);
  if (planned.file.empty()) {
    ScoreFile(FindExternalFile(system, job.input->unescaped_name()), *job.input, system, reference,
              scored);
  } else {
    ScoreFileOrFail(planned.file, job, planned, reference, scored);
  }
  RunPlot& plot = scored.outcome.finished.run.plot;
  if (planned.file_index >= kMostPlottedFiles) {
    ErrorGrowth growth = std::move(plot.growth);
    plot = RunPlot();
    plot.growth = std::move(growth);
  }
  return std::move(scored.outcome);
}

}  // namespace rivio
