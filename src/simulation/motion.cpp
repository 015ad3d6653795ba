#include "simulation/motion.h"

#include <fmt/core.h>

#include <utility>

#include "common/time.h"
#include "rivio/common/error.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

double ValueAt(const Channel& channel, double t_s) {
  double value = channel.offset + channel.slope * t_s;
  for (const Wave& wave : channel.waves) {
    value += wave.amplitude * std::sin(wave.rate_radps * t_s + wave.phase_rad);
  }
  return value;
}

/// The integral of a step from 0 to 1 over [0, 1] whose first two derivatives are continuous.
double IntegratedStep(double u) {
  if (u <= 0) return 0;
  if (u >= 1) return u - 0.5;
  return u * u * u * u * (2.5 + u * (u - 3));
}

double TimeLost(const Stop& stop, double t_s) {
  const double regained_s =
      stop.ramp_s * IntegratedStep((t_s - stop.at_s - stop.duration_s) / stop.ramp_s);
  // A run that starts at rest has always been at rest.
  if (stop.at_s == 0) return t_s - regained_s;
  return stop.ramp_s * IntegratedStep((t_s - stop.at_s) / stop.ramp_s + 1) - regained_s;
}

std::vector<StampedPose> PosesToFollow(const Trajectory& path, double knot_spacing_s) {
  constexpr int64_t kKittiPeriodNs = 100'000'000;
  constexpr double kMaxKnots = 2e6;
  std::vector<StampedPose> poses = path.poses;
  if (!path.has_stamps) {
    for (size_t i = 0; i < poses.size(); ++i)
      poses[i].t_ns = static_cast<int64_t>(i) * kKittiPeriodNs;
  }
  const double span_s =
      1e-9 * (static_cast<double>(poses.back().t_ns) - static_cast<double>(poses.front().t_ns));
  if (poses.size() < 4 || span_s < 0.1 || span_s > kMaxKnots * knot_spacing_s) {
    throw InputError(
        fmt::format("the trajectory to follow has {} poses over {:g} s. It needs at least 4, over "
                    "0.1 to {:g} s.",
                    poses.size(), span_s, kMaxKnots * knot_spacing_s));
  }
  for (const StampedPose& pose : poses) {
    if ((pose.T_w_i.p - poses.front().T_w_i.p).norm() < 1e6) continue;
    throw InputError("the trajectory to follow spans over 1000 km. Are its positions in metres?");
  }
  return poses;
}

}  // namespace

Motion::Motion(MotionSpec spec, const Trajectory& path)
    : spec_(std::move(spec)), origin_m_(spec_.offset_m) {
  if (path.poses.empty()) return;
  const std::vector<StampedPose> poses = PosesToFollow(path, spec_.knot_spacing_s);
  spline_.emplace(poses, spec_.knot_spacing_s);
  spline_has_orientations_ = path.has_orientations;
  origin_m_ += poses.front().T_w_i.p;
  path_duration_s_ = ToSeconds(poses.back().t_ns - poses.front().t_ns);
}

double Motion::Progress(double t_s) const {
  double progress_s = t_s;
  for (const Stop& stop : spec_.stops) progress_s -= TimeLost(stop, t_s) - TimeLost(stop, 0);
  return progress_s;
}

Pose Motion::LocalPose(double t_s) const {
  const double s = Progress(t_s);
  Pose pose;
  if (spline_) {
    pose = spline_->At(s);
    if (spline_has_orientations_) return pose;
  } else {
    pose.p << ValueAt(spec_.x_m, s), ValueAt(spec_.y_m, s), ValueAt(spec_.z_m, s);
  }
  pose.R = ExpSo3({0, 0, ValueAt(spec_.yaw_rad, s)}) * ExpSo3({0, ValueAt(spec_.pitch_rad, s), 0}) *
           ExpSo3({ValueAt(spec_.roll_rad, s), 0, 0}) * spec_.R_vehicle_i;
  return pose;
}

Pose Motion::PoseAt(double t_s) const {
  Pose pose = LocalPose(t_s);
  pose.p += origin_m_;
  return pose;
}

MotionSample Motion::At(double t_s) const {
  // Central differences serve channels, splines and stops alike. At this step their error is about
  // 1e-7 m/s^2, far below any sensor's noise.
  constexpr double kStepS = 1.0 / 1024;
  const Pose before = LocalPose(t_s - kStepS);
  const Pose now = LocalPose(t_s);
  const Pose after = LocalPose(t_s + kStepS);
  const Eigen::Vector3d accel_w = ((after.p - now.p) - (now.p - before.p)) / (kStepS * kStepS);
  return {
      {now.R, now.p + origin_m_},
      (after.p - before.p) / (2 * kStepS),
      (LogSo3(now.R.transpose() * after.R) - LogSo3(now.R.transpose() * before.R)) / (2 * kStepS),
      now.R.transpose() * (accel_w - Gravity())};
}

}  // namespace rivio
