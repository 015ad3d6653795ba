#include "pipeline/batch/run_records.h"

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <algorithm>

#include "common/time.h"
#include "comparison/verdicts/paired_difference.h"
#include "evaluation/reference/sampling.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

template <int N>
std::array<double, static_cast<size_t>(N)> AsPlainArray(const Eigen::Matrix<double, N, 1>& vector) {
  std::array<double, static_cast<size_t>(N)> values{};
  std::copy_n(vector.data(), N, values.begin());
  return values;
}

/// Of the frames that could be scored, which are all of them without a reference.
double ShareCovered(const ScoringTruth* reference, std::span<const FrameInfo> frames,
                    std::span<const StampedPose> poses) {
  std::optional<PoseTimeline> timeline;
  if (reference != nullptr) timeline.emplace(reference->trajectory.poses);
  double referenced = 0;
  double covered = 0;
  for (const FrameInfo& frame : frames) {
    if (timeline && !timeline->Covers(frame.t_ns)) continue;
    ++referenced;
    if (EstimateCovers(poses, frame.t_ns)) ++covered;
  }
  return referenced > 0 ? covered / referenced : 1;
}

/// Alignment flatters a short stretch, and drift has had no time, so it is no result.
void FailIfIncomplete(const SequenceData& data, double share_of_frames, double share_in_imu_log,
                      RunRecord& run) {
  // Another system may have had a longer log.
  const double share = share_of_frames * (run.external ? 1 : share_in_imu_log);
  if (run.status != RunStatus::kOk || share >= kLeastWholeShare) return;
  std::string cause;
  if (share_of_frames > share_in_imu_log) {
    cause = fmt::format(" The IMU's log covers only {} of the {} frames.", data.frames.size(),
                        data.frames.size() + data.frames_outside_imu);
  } else if (run.health && !run.health->reasons.empty()) {
    cause = " " + run.health->reasons.front();
  }
  run.status = RunStatus::kIncomplete;
  run.failure = {fmt::format("it covers {:.0f}% of what could be scored.{}", 100 * share, cause),
                 std::nullopt};
}

}  // namespace

FilterCountRecord RecordOf(const FilterCounts& counts) {
  return {.features_used = counts.features_used,
          .features_rejected = counts.features_rejected,
          .landmarks_added = counts.landmarks_added,
          .standstill_frames = counts.standstill_frames};
}

CalibrationRecord RecordOf(const CalibrationEstimate& calibration) {
  CalibrationRecord record = {{}, calibration.time_offset_s, calibration.time_offset_sigma_s};
  for (const CameraEstimate& estimate : calibration.cameras) {
    const RigCamera& camera = estimate.camera;
    record.cameras.push_back(
        {.rotation_i_c_xyzw = AsPlainArray<4>(Eigen::Quaterniond(camera.T_i_c.R).coeffs()),
         .rotation_sigma_deg = AsPlainArray<3>(kDegreesPerRadian * estimate.rotation_sigma_rad),
         .position_i_c_m = AsPlainArray(camera.T_i_c.p),
         .position_sigma_m = AsPlainArray(estimate.position_sigma_m),
         .intrinsics =
             AsPlainArray<Camera::kCalibrated>(camera.model.intrinsics.head<Camera::kCalibrated>()),
         .intrinsics_sigma = AsPlainArray(estimate.intrinsics_sigma),
         .readout_s = camera.readout_s,
         .readout_sigma_s = estimate.readout_sigma_s});
  }
  return record;
}

std::optional<RunScore> AddScore(const SharedSequence& input, const ScoringTruth* reference,
                                 std::span<const StampedPose> poses,
                                 const std::function<RunScore(const ScoringTruth&)>& score,
                                 RunRecord& run) {
  const SequenceData& data = input.sequence().data();
  const std::vector<FrameInfo>& frames = data.frames;
  const double covered = ShareCovered(reference, frames, poses);
  const double in_imu_log = static_cast<double>(frames.size()) /
                            static_cast<double>(frames.size() + data.frames_outside_imu);
  FailIfIncomplete(data, covered, in_imu_log, run);
  try {
    if (reference != nullptr) {
      RunScore result = score(*reference);
      result.se3.overlap.reference_poses = reference->poses_in_file;
      result.se3.overlap.reference_share = covered;
      run.metrics = MetricsOf(result);
      run.metrics->largest_error_after_s = LargestErrorAfterS(result.se3, frames.front().t_ns);
      const Overlap& overlap = result.se3.overlap;
      run.metrics->scored_share =
          in_imu_log * std::min(ToSeconds(overlap.last_ns - overlap.first_ns + 1) /
                                    ToSeconds(frames.back().t_ns - frames.front().t_ns + 1),
                                1.0);
      if (result.se3.is_aligned_by_orientations)
        run.conventions.push_back({"alignment", "by positions",
                                   "also by orientations, on a straight or motionless path"});
      run.plot = PlotRun(result, frames.front().t_ns, frames.back().t_ns);
      run.warnings.insert(run.warnings.end(), result.se3.warnings.begin(),
                          result.se3.warnings.end());
      return result;
    }
  } catch (const InputError& error) {
    run.warnings.push_back(std::string("The trajectory is not scored: ") + error.what());
  }
  run.plot.path = PlotPath(poses, frames.front().t_ns, frames.back().t_ns);
  return std::nullopt;
}

}  // namespace rivio
