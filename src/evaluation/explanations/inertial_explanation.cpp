#include "evaluation/explanations/inertial_explanation.h"

#include <cmath>

#include "evaluation/explanations/clock_fit.h"
#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// What counts as agreement with the IMU, and as evidence against it. A misfit is about one for
/// unrelated signals.
struct InertialThresholds {
  /// A frame that was set up by hand is off by a degree or two, which adjusted NEES allows for.
  double harmless_misfit = 0.04;
  double harmless_deg = 2;
  double harmless_arm_m = 0.03;
  double agreeing_misfit = 0.3;   ///< Of the turns alone.
  double unrelated_misfit = 0.8;  ///< Under the best of all conventions.
  /// The accelerations hold a trajectory's noise many times over, so they count for less.
  double force_weight = 0.25;
  double one_axis_share = 0.02;       ///< With less turning about a second axis, there is only one.
  double clear_arm_distance2 = 40;    ///< The squared Mahalanobis distance that rules an arm out.
  double chance_arm_distance2 = 9;    ///< Two arms that differ by less in that fit equally well.
  double largest_scale_error = 1.05;  ///< A factor, beyond which the unit is no metre.
};
constexpr InertialThresholds kInertial;

/// The trajectory under one convention.
struct Reading {
  Reading(const PoseConvention& of, std::vector<StampedPose> poses, const ImuMeans& gyro,
          const ImuMeans& accel)
      : convention(&of), turns(TurnsAgainstImu(poses, true, gyro).On({})), forces(poses, accel) {
    Eigen::Matrix3d mean = Eigen::Matrix3d::Zero();
    for (const StampedPose& pose : poses) mean += pose.T_w_i.R / static_cast<double>(poses.size());
    sway = Eigen::Matrix3d::Identity() - mean.transpose() * mean;
  }

  const PoseConvention* convention;
  SignalMoments turns;
  ForcesAgainstImu forces;
  Eigen::Matrix3d sway;  ///< An arm `l` moves the positions by `sqrt(l^T sway l)` about their mean.
};

struct Candidate {
  const Reading* reading;
  Eigen::Matrix3d R_b_i;
  double misfit;
};

Candidate Judged(const Reading& reading, const Eigen::Matrix3d& R_b_i) {
  const ForceFit forces = reading.forces.Fit(R_b_i);
  // A mirror turns as a body frame that is upside down does. Only the sign of the scale differs.
  const bool is_ruled_out = reading.convention->kind == PoseConvention::Kind::kMirror
                                ? forces.least_scale <= 0
                                : forces.most_scale < 0;
  const double misfit = std::hypot(reading.turns.Misfit(R_b_i.transpose()),
                                   kInertial.force_weight * std::min(forces.misfit, 1.0));
  return {&reading, R_b_i, is_ruled_out ? misfit + 1 : misfit};
}

/// A vehicle that turns about one axis leaves the rotation about it to the accelerometer.
Candidate WithBestBody(const Reading& reading) {
  const Eigen::Matrix3d& together = reading.turns.imu_by_own;
  Candidate best = Judged(reading, BestRotation(together).transpose());
  const PrincipalAxes turns = PrincipalAxesOf(together.transpose() * together);
  if (turns.values[1] < kInertial.one_axis_share * kInertial.one_axis_share * turns.values[2]) {
    for (const double step_rad : {M_PI / 6, M_PI / 60, M_PI / 600}) {
      const Eigen::Matrix3d from = best.R_b_i;
      for (int i = -6; i <= 6; ++i) {
        const Candidate turned = Judged(reading, ExpSo3(i * step_rad * turns.axes.col(2)) * from);
        if (turned.misfit < best.misfit) best = turned;
      }
    }
  }
  // Most such frames differ only in the names and signs of their axes.
  const Eigen::Matrix3d square = best.R_b_i.array().round();
  const bool is_square = (square.transpose() * square).isIdentity() &&
                         AngleBetweenDeg(square, best.R_b_i) < kInertial.harmless_deg;
  return is_square ? Judged(reading, square) : best;
}

/// How far an arm is from the one that the accelerometer shows, as a squared Mahalanobis distance.
double Distance2(const ForceFit& fit, const Eigen::Vector3d& arm_m) {
  const Eigen::Vector3d excess_m = fit.imu_b_m - arm_m;
  return excess_m.dot(Inverse<3>(fit.imu_b_covariance) * excess_m);
}

bool RulesOut(const ForceFit& fit, const Eigen::Vector3d& arm_m) {
  return (fit.imu_b_m - arm_m).norm() > kInertial.harmless_arm_m &&
         Distance2(fit, arm_m) > kInertial.clear_arm_distance2;
}

/// The first known body that is turned so, and whose arm fits about as well as any other or none.
std::optional<size_t> KnownBodyOf(const Candidate& chosen, const ForceFit& fit,
                                  std::span<const Pose> known_T_i_b) {
  const Eigen::Vector3d none = Eigen::Vector3d::Zero();
  if (chosen.R_b_i.isIdentity() && !RulesOut(fit, none)) return std::nullopt;
  std::optional<size_t> best;
  double least = Distance2(fit, none) + kInertial.chance_arm_distance2;
  for (size_t i = 0; i < known_T_i_b.size(); ++i) {
    const Pose T_b_i = known_T_i_b[i].Inverse();
    if (AngleBetweenDeg(T_b_i.R, chosen.R_b_i) > kInertial.harmless_deg || RulesOut(fit, T_b_i.p) ||
        Distance2(fit, T_b_i.p) > least)
      continue;
    best = i;
    least = Distance2(fit, T_b_i.p) - kInertial.chance_arm_distance2;
  }
  return best;
}

void ExplainBody(const Candidate& chosen, std::span<const Pose> known_T_i_b,
                 InertialExplanation& found) {
  const Reading& reading = *chosen.reading;
  const ForceFit fit = reading.forces.Fit(chosen.R_b_i, /*is_metric=*/!found.false_scale);
  found.known_body = KnownBodyOf(chosen, fit, known_T_i_b);
  if (found.known_body) {
    found.T_b_i = known_T_i_b[*found.known_body].Inverse();
  } else if (RulesOut(fit, Eigen::Vector3d::Zero())) {
    found.T_b_i.p = fit.imu_b_m;
    found.forces.imu_b_covariance = fit.imu_b_covariance;
    found.arm_is_of_unknown_size =
        kFarBetter * kFarBetter * (reading.sway * fit.imu_b_covariance).trace() >
        fit.imu_b_m.dot(reading.sway * fit.imu_b_m);
  }
  // An arm is in metres, which such a trajectory is not.
  if (found.false_scale) found.T_b_i.p.setZero();
}

}  // namespace

InertialExplanation ExplainByImu(std::span<const StampedPose> poses, std::span<const ImuSample> imu,
                                 std::span<const Pose> known_T_i_b) {
  const ImuMeans gyro(imu, ImuMeans::Gyro);
  const ImuMeans accel(imu, ImuMeans::Accel);
  std::vector<Reading> readings;
  readings.reserve(PoseConventions().size());
  std::vector<Candidate> candidates;
  for (const PoseConvention& convention : PoseConventions()) {
    std::vector<StampedPose> undone(poses.begin(), poses.end());
    for (StampedPose& pose : undone) pose.T_w_i = convention.undo(pose.T_w_i);
    const Reading& reading = readings.emplace_back(convention, std::move(undone), gyro, accel);
    if (reading.turns.count < SignalMoments::kFewestSpans ||
        reading.turns.imu < SignalMoments::kLeastMotion * SignalMoments::kLeastMotion)
      return {};
    if (candidates.emplace_back(Judged(reading, Eigen::Matrix3d::Identity())).misfit <
        kInertial.harmless_misfit)
      break;
  }
  if (candidates.back().misfit >= kInertial.harmless_misfit) {
    for (const Reading& reading : readings) candidates.push_back(WithBestBody(reading));
  }
  const Candidate& chosen = ChooseExplanation<Candidate>(candidates, kInertial.harmless_misfit);
  const Reading& reading = *chosen.reading;
  InertialExplanation found = {reading.convention, {chosen.R_b_i}};
  found.turns_agree = reading.turns.Misfit(chosen.R_b_i.transpose()) < kInertial.agreeing_misfit;
  found.turns_are_unrelated =
      reading.turns.imu > 25 * SignalMoments::kLeastMotion * SignalMoments::kLeastMotion &&
      std::ranges::min(candidates, {}, &Candidate::misfit).misfit > kInertial.unrelated_misfit;
  if (!found.turns_agree) return found;
  found.forces = reading.forces.Fit(chosen.R_b_i);
  if (found.forces.least_scale > kInertial.largest_scale_error ||
      (found.forces.least_scale > 0 && found.forces.most_scale < 1 / kInertial.largest_scale_error))
    found.false_scale = found.forces.scale;
  ExplainBody(chosen, known_T_i_b, found);
  return found;
}

}  // namespace rivio
