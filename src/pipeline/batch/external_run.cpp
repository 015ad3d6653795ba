#include "pipeline/batch/external_run.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/text/strings.h"
#include "common/time.h"
#include "pipeline/batch/run_records.h"
#include "pipeline/reference/reference_preparation.h"

namespace rivio {
namespace {

std::filesystem::path FindExternalFile(const ExternalSystem& system, const std::string& sequence) {
  std::filesystem::path path = PathForSequence(system.path, sequence);
  if (!std::filesystem::is_directory(path)) return path;
  for (const char* extension : kExternalExtensions) {
    std::filesystem::path file = path / (sequence + extension);
    if (std::filesystem::exists(file)) return file;
  }
  throw InputError(fmt::format("{}: there is no {}.tum, .txt or .csv for {}. Add it, or rename it.",
                               path.string(), Printable(sequence), system.name));
}

/// Systems write poses at their own rates, so a frame counts if any pose is near it.
size_t CountFramesWithPose(std::span<const FrameInfo> frames, std::span<const StampedPose> poses,
                           int64_t tolerance_ns) {
  return static_cast<size_t>(std::ranges::count_if(frames, [&](const FrameInfo& frame) {
    const auto pose =
        std::ranges::lower_bound(poses, frame.t_ns - tolerance_ns, {}, &StampedPose::t_ns);
    return pose != poses.end() && pose->t_ns <= frame.t_ns + tolerance_ns;
  }));
}

}  // namespace

RunOutcome ScoreExternalRun(const PlannedJob& job, const PlannedRun& planned,
                            const ScoringTruth* reference) {
  FinishedRun finished = {BlankRecord(job, planned), job.input->record()};
  const SequenceData& data = job.input->sequence().data();
  const std::filesystem::path path =
      FindExternalFile(*planned.external, job.input->unescaped_name());
  const TrajectoryFile file = ReadTrajectory(path, planned.external->hints);

  const int64_t first_ns = data.frames.front().t_ns;
  const int64_t last_ns = data.frames.back().t_ns;
  const int64_t half_period_ns = (last_ns - first_ns) / (2 * std::ssize(data.frames));
  Trajectory estimate = file.trajectory;
  RunRecord& run = finished.run;
  if (job.input->corrects_scoring()) {
    for (const auto& [what, given, used, sigma] :
         PrepareEstimate(data, reference != nullptr ? reference->clock : CameraClock(), estimate))
      run.conventions.push_back({what, given, used, sigma});
  }
  std::erase_if(estimate.poses, [&](const StampedPose& pose) {
    return pose.t_ns < first_ns - half_period_ns || pose.t_ns > last_ns + half_period_ns;
  });
  if (!estimate.has_stamps || estimate.poses.empty()) {
    throw InputError(fmt::format(
        "{}: its poses span {} to {} s and the frames of {} span {} to {} s, so there is no "
        "overlap in time. Is it this sequence's trajectory, with timestamps?",
        path.string(), FormatSeconds(file.trajectory.poses.front().t_ns),
        FormatSeconds(file.trajectory.poses.back().t_ns), data.name, FormatSeconds(first_ns),
        FormatSeconds(last_ns)));
  }

  for (const Problem& problem : file.warnings) run.warnings.push_back(problem.Text());
  run.key = FingerprintOf(file.trajectory);
  run.poses = std::ssize(estimate.poses);
  run.coverage =
      static_cast<double>(CountFramesWithPose(data.frames, estimate.poses, half_period_ns)) /
      static_cast<double>(data.frames_asked);
  AddScore(
      *job.input, reference, estimate.poses,
      [&](const ScoringTruth& truth) {
        return ScoreRunAgainst(truth.trajectory, truth.model, estimate);
      },
      run);
  return {std::move(finished), WriterOf(FormatTum(estimate.poses)), {}};
}

}  // namespace rivio
