#include "estimator/start/motion_start.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimator/start/bundle_adjustment.h"
#include "estimator/start/gyro_bias.h"
#include "estimator/start/inertial_alignment.h"
#include "estimator/start/resection.h"
#include "estimator/start/stationary_start.h"

namespace rivio {
namespace {

/// What a window of motion must show for a start.
struct MotionStartOptions {
  size_t min_window_features = 12;
  int min_window_keyframes = 4;
  double min_inlier_share = 0.7;
  /// Beyond this the scale is a guess.
  double hidden_scale_sigma = 0.5;
  double clear_scale_sigma = 0.15;
  double stereo_scale_sigma = 0.02;
  double usual_misfit_mps2 = 0.15;
  double largest_depth_sigma = 0.1;
  /// With nothing to go by, the scene is put this far away, and the run is marked as doubtful.
  double guessed_metres_per_unit = 5;
};
constexpr MotionStartOptions kMotionStart;

MotionStart NoStart(std::string obstacle) {
  return {std::nullopt, 1, false, std::move(obstacle)};
}

std::vector<StartPoint> PointsOfFirstKeyframe(const MotionWindow& window,
                                              const VisualStructure& structure,
                                              double metres_per_unit) {
  std::vector<StartPoint> points;
  for (const WindowFeature& feature : window.features) {
    if (feature.observations.front().keyframe != 0) continue;
    const std::vector<Ray> rays = structure.RaysOf(window, feature);
    const auto located = Triangulate(rays);
    if (!located ||
        located->relative_sigma_per_rad * window.ray_sigma_rad > kMotionStart.largest_depth_sigma)
      continue;
    const Eigen::Vector3d point = rays.front().origin + located->depth_m * rays.front().direction;
    points.push_back(
        {feature.track_id, window.camera_i_m + metres_per_unit * point, window.sigma_px});
  }
  return points;
}

FilterStart StartOf(const MotionWindow& window, const VisualStructure& structure,
                    const InertialAlignment& alignment) {
  constexpr double kWidening = 1.5;
  const double span_s = window.ElapsedS(window.keyframes() - 1);
  const double scale_sigma =
      kWidening * std::min(alignment.scale_sigma, kMotionStart.hidden_scale_sigma);
  const double misfit_mps2 = std::hypot(alignment.misfit_mps2, 2 * kAccelBiasPriorMps2);
  NavState state;
  state.T_w_i.R = LevelOrientation(-alignment.gravity_mps2);
  state.v_w_mps = state.T_w_i.R * alignment.first_velocity_mps;
  state.gyro_bias_radps = structure.gyro_bias_radps;
  FilterStart start = StartAt(
      window.times_ns.front(), state,
      {.rotation_rad = misfit_mps2 / kGravityMps2,
       .position_m = kGaugeSigma,
       .velocity_mps = 0.2 * misfit_mps2 + 0.02 * state.v_w_mps.norm(),
       .gyro_bias_radps = 3 * std::hypot(window.noises.front().gyro_density, window.ray_sigma_rad) /
                          std::sqrt(span_s),
       .accel_bias_mps2 = kAccelBiasPriorMps2});
  start.covariance(kRotationError + 2, kRotationError + 2) = kGaugeSigma * kGaugeSigma;
  const Eigen::Vector3d along_mps = scale_sigma * state.v_w_mps;
  start.covariance.block<3, 3>(kVelocityError, kVelocityError) += along_mps * along_mps.transpose();
  start.points = PointsOfFirstKeyframe(window, structure, alignment.metres_per_unit);
  start.point_scale_sigma = scale_sigma;
  return start;
}

}  // namespace

MotionStart StartInMotion(std::span<const TrackedFrame> frames, std::span<const ImuSample> imu_log,
                          const Rig& rig, const EstimatorOptions& options) {
  const MotionWindow window = MakeMotionWindow(frames, imu_log, rig, options);
  if (window.features.size() < kMotionStart.min_window_features ||
      window.keyframes() < kMotionStart.min_window_keyframes) {
    return NoStart("too few features are tracked for long enough");
  }
  const auto structure = AdjustBundle(window, GuessStructure(window, EstimateGyroBias(window)));
  if (!structure || structure->inlier_share < kMotionStart.min_inlier_share) {
    return NoStart(
        fmt::format("only {:.0f}% of the observations agree with the IMU. Are the "
                    "extrinsics and the time offset right?",
                    structure ? 100 * structure->inlier_share : 0));
  }

  InertialAlignment alignment = AlignWithAccelerometer(window, *structure, /*is_metric=*/false);
  if (alignment.metres_per_unit < 0 && alignment.scale_sigma < kMotionStart.clear_scale_sigma) {
    return {std::nullopt, alignment.scale_sigma, true,
            "the accelerometer moves against the images. If its sign is reversed, as on iOS, use "
            "--set dataset.accel_sign=reversed"};
  }
  if (window.is_stereo) {
    alignment = AlignWithAccelerometer(window, *structure, /*is_metric=*/true);
    // Wrong matches can give a structure that fits the images well, but not the accelerometer.
    alignment.scale_sigma =
        kMotionStart.stereo_scale_sigma *
        std::max(1.0, std::pow(alignment.misfit_mps2 / kMotionStart.usual_misfit_mps2, 2));
  } else if (!(alignment.metres_per_unit > 0 &&
               alignment.scale_sigma < kMotionStart.hidden_scale_sigma)) {
    VisualStructure guessed = *structure;
    for (Pose& pose : guessed.poses) pose.p *= kMotionStart.guessed_metres_per_unit;
    alignment = AlignWithAccelerometer(window, guessed, /*is_metric=*/true);
    alignment.metres_per_unit = kMotionStart.guessed_metres_per_unit;
    alignment.scale_sigma = 1;
  }
  const FilterStart start = StartOf(window, *structure, alignment);
  if (!start.state.v_w_mps.allFinite() || !start.covariance.allFinite()) {
    return NoStart("the motion does not determine velocity and gravity");
  }
  return {start, alignment.scale_sigma, false, {}};
}

}  // namespace rivio
