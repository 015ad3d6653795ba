#include "estimator/init/motion_start.h"

#include <fmt/core.h>

#include <Eigen/LU>

#include "estimator/init/closed_form.h"
#include "estimator/init/refinement.h"
#include "estimator/init/stationary_start.h"

namespace rivio {
namespace {

constexpr size_t kMinWindowFeatures = 12;
constexpr int kMinWindowKeyframes = 4;
constexpr double kMinInlierShare = 0.7;
constexpr double kSureScaleSigma = 0.1;

/// The filter goes over the window's data a second time. Widening the covariance by this factor
/// leaves only its inverse of that information counted twice.
constexpr double kReuseInflation = 9;

/// Widens `covariance`, but not the accelerometer bias beyond what is known without any data.
Matrix15d WidenedForReuse(const Matrix15d& covariance) {
  const Matrix15d wide = kReuseInflation * covariance;
  const double prior2 = kAccelBiasPriorMps2 * kAccelBiasPriorMps2 / (1 - 1 / kReuseInflation);
  const Eigen::Matrix<double, kNavErrorSize, 3> cross = wide.middleCols<3>(kAccelBiasError);
  const Eigen::Matrix3d innovation =
      cross.middleRows<3>(kAccelBiasError) + prior2 * Eigen::Matrix3d::Identity();
  return wide - (cross * innovation.inverse()).eval().lazyProduct(cross.transpose());
}

MotionStart NoStart(std::string obstacle) {
  return {std::nullopt, false, std::move(obstacle)};
}

}  // namespace

MotionStart StartInMotion(std::span<const TrackedFrame> frames, std::span<const ImuSample> imu_log,
                          const Rig& rig, const EstimatorOptions& options) {
  const MotionWindow window = MakeMotionWindow(frames, imu_log, rig, options);
  if (window.features.size() < kMinWindowFeatures || window.keyframes() < kMinWindowKeyframes) {
    return NoStart("too few features are tracked for long enough");
  }
  const auto guess = SolveVelocityAndGravity(window, EstimateGyroBias(window));
  const auto refined = guess ? RefineWindow(window, *guess) : std::nullopt;
  if (!refined || refined->median_inverse_depth <= 0) {
    return NoStart("the motion does not determine velocity and gravity");
  }
  if (refined->inlier_share < kMinInlierShare) {
    return NoStart(
        fmt::format("only {:.0f}% of the observations agree with the IMU. Are the extrinsics and "
                    "the time shift "
                    "right?",
                    100 * refined->inlier_share));
  }
  return {
      FilterStart{window.times_ns.front(), refined->first, WidenedForReuse(refined->covariance)},
      refined->relative_scale_sigma < kSureScaleSigma,
      {}};
}

}  // namespace rivio
