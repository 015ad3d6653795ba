#include "pipeline/batch/run_records.h"

#include <Eigen/Geometry>
#include <algorithm>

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

/// A reference may reach far beyond the frames that were asked for, and that part does not count.
double ShareOfReferenceCovered(const Trajectory& reference, std::span<const FrameInfo> frames,
                               std::span<const StampedPose> poses) {
  const PoseTimeline timeline(reference.poses);
  double referenced = 0;
  double covered = 0;
  for (const FrameInfo& frame : frames) {
    if (!timeline.Covers(frame.t_ns)) continue;
    ++referenced;
    if (EstimateCovers(poses, frame.t_ns)) ++covered;
  }
  return covered / std::max(1.0, referenced);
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
    const MountedCamera& camera = estimate.camera;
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
  const std::vector<FrameInfo>& frames = input.sequence().data().frames;
  try {
    if (reference != nullptr) {
      RunScore result = score(*reference);
      result.se3.overlap.reference_poses = reference->poses_in_file;
      result.se3.overlap.reference_share =
          ShareOfReferenceCovered(reference->trajectory, frames, poses);
      run.metrics = MetricsOf(result);
      run.plot = PlotRun(result, frames.front().t_ns);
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
