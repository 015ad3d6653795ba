#include <fmt/core.h>
#include <cstdlib>

#include "common/time.h"
#include "evaluation/reference/coordinates.h"
#include "evaluation/reference/imu_agreement.h"
#include "evaluation/reference/vertical.h"
#include "geometry/geodesy.h"
#include "geometry/pose_timeline.h"
#include "pipeline/reference/reconcile.h"

namespace rivio {
namespace {

/// Whether nearly all its poses within the frames' span bear a stamp that the camera gave.
bool SharesCameraStamps(std::span<const StampedPose> poses, const SequenceData& data) {
  constexpr int64_t kSameStampNs = 100'000;
  int64_t inside = 0;
  int64_t shared = 0;
  for (const StampedPose& pose : poses) {
    const int64_t t_ns = data.clock.ToImu(pose.t_ns);
    if (t_ns < data.frames.front().t_ns || t_ns > data.frames.back().t_ns) continue;
    const auto frame =
        std::ranges::lower_bound(data.frames, t_ns - kSameStampNs, {}, &FrameInfo::t_ns);
    ++inside;
    if (frame->t_ns <= t_ns + kSameStampNs) ++shared;
  }
  return inside > 0 && 10 * shared >= 9 * inside;
}

void WarnOfOtherClock(const SequenceData& data, GroundTruthClock clock, GroundTruth& truth) {
  constexpr int64_t kSmallestShiftNs = 2'000'000;
  constexpr double kClearlyBetter = 0.7;
  if (std::abs(data.clock.offset_ns) < kSmallestShiftNs) return;
  const std::vector<StampedPose>& poses = truth.trajectory.poses;
  double on_imu_radps = 0;
  double on_camera_radps = 0;
  if (truth.trajectory.has_orientations) {
    on_imu_radps = CompareWithGyro(poses, data.imu, 0).misfit_radps;
    on_camera_radps = CompareWithGyro(poses, data.imu, data.clock.offset_ns).misfit_radps;
  }
  const bool fits_imu = on_imu_radps < kClearlyBetter * on_camera_radps;
  const bool fits_camera = on_camera_radps < kClearlyBetter * on_imu_radps;
  if (clock == GroundTruthClock::kCamera) {
    if (!fits_imu) return;
    truth.warnings.push_back({truth.source + ": the ground truth turns with the gyroscope on the "
                                             "IMU's clock, and not on the camera's.",
                              "Drop --groundtruth-clock camera."});
  } else if (fits_camera || (!fits_imu && SharesCameraStamps(poses, data))) {
    truth.warnings.push_back(
        {fmt::format("{}: the ground truth is scored on the IMU's clock, but {}, whose clock "
                     "differs by {:.3f} s.",
                     truth.source,
                     fits_camera ? "fits the gyroscope better if it was stamped by the camera"
                                 : "has the stamps of the camera",
                     ToSeconds(data.clock.offset_ns)),
         "If it is on that clock, pass --groundtruth-clock camera."});
  }
}

void MoveToWorld(const Pose& T_new_w, GroundTruth& truth) {
  truth.trajectory = InWorld(T_new_w, std::move(truth.trajectory));
  for (VelocityAndBiases& motion : truth.motion) motion.v_w_mps = T_new_w.R * motion.v_w_mps;
}

/// A world's axes are trusted unless the accelerometer shows them off by over `tolerance_deg`.
void Level(const SequenceData& data, double tolerance_deg, GroundTruth& truth) {
  if (!truth.trajectory.has_orientations) return;
  const std::optional<MeasuredUp> measured = MeasureUp(truth.trajectory.poses, data.imu);
  if (!measured) return;
  Eigen::Vector3d up = NearestAxis(measured->direction);
  if (AngleBetweenDirectionsDeg(up, measured->direction) >
      std::max(tolerance_deg, 3 * measured->sigma_deg)) {
    up = measured->direction;
  }
  if (up == Eigen::Vector3d::UnitZ()) return;
  MoveToWorld({Levelling(up)}, truth);
  truth.warnings.push_back(
      {fmt::format(
           "{}: the accelerometer shows that up is {} in the ground truth's world, which is "
           "turned by {:.1f} deg to z up.",
           truth.source, FormatDirection(up),
           AngleBetweenDirectionsDeg(up, Eigen::Vector3d::UnitZ())),
       ""});
}

}  // namespace

void ReconcileGroundTruth(const SequenceData& data, GroundTruthClock clock, GroundTruth& truth) {
  // A frame that was set up by hand may lean by this much, and adjusted NEES allows for that. On
  // the globe, up is exact or else the positions are not where they claim to be.
  constexpr double kAxisToleranceDeg = 2;
  constexpr double kGlobeToleranceDeg = 0.1;
  if (!truth.trajectory.has_stamps) return;
  WarnOfOtherClock(data, clock, truth);
  if (clock == GroundTruthClock::kCamera) {
    for (StampedPose& pose : truth.trajectory.poses) pose.t_ns = data.clock.ToImu(pose.t_ns);
  }
  const Eigen::Vector3d first_m = truth.trajectory.poses.front().T_w_i.p;
  const bool on_globe = LooksEarthCentred(first_m);
  if (on_globe) {
    MoveToWorld(EastNorthUpAt(first_m).Inverse(), truth);
    truth.warnings.push_back({truth.source + ": the ground truth's positions on the globe are "
                                             "converted to metres east, north and up.",
                              ""});
  } else if (LooksLikeMapCoordinates(first_m)) {
    MoveToWorld({Eigen::Matrix3d::Identity(), -first_m}, truth);
    truth.warnings.push_back({truth.source + ": the ground truth is in a map's coordinates, so its "
                                             "positions are given from its first.",
                              ""});
  }
  if (truth.trajectory.has_heights)
    Level(data, on_globe ? kGlobeToleranceDeg : kAxisToleranceDeg, truth);
}

}  // namespace rivio
