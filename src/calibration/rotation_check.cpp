#include "calibration/rotation_check.h"

#include <Eigen/Geometry>
#include <algorithm>

#include "common/statistics.h"
#include "common/time.h"
#include "geometry/imu_signals.h"
#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// Covariances of the two sensors' rates. Taking out the means takes out the gyroscope's bias.
struct RateMoments {
  Eigen::Matrix3d gyro_by_image = Eigen::Matrix3d::Zero();
  double gyro = 0;
  double image = 0;

  double Correlation(const Eigen::Matrix3d& R_i_c) const {
    return gyro * image > 0 ? R_i_c.cwiseProduct(gyro_by_image).sum() / std::sqrt(gyro * image) : 0;
  }

  /// The share of the gyroscope's variance that the images leave unexplained, near enough.
  double Misfit(const Eigen::Matrix3d& R_i_c) const { return 2 * (1 - Correlation(R_i_c)); }

  Eigen::Matrix3d BestExtrinsics() const { return BestRotation(gyro_by_image); }
};

/// All zero if under half of the turns lie within the IMU log at this shift.
RateMoments MomentsAt(std::span<const ImageTurn> turns, const ImuMeans& gyro, double shift_s) {
  const int64_t shift_ns = ToNanoseconds(shift_s);
  RateMoments sums;
  Eigen::Vector3d gyro_sum = Eigen::Vector3d::Zero();
  Eigen::Vector3d image_sum = Eigen::Vector3d::Zero();
  double count = 0;
  for (const ImageTurn& turn : turns) {
    const auto rate = gyro.Over(turn.from_ns + shift_ns, turn.to_ns + shift_ns);
    if (!rate) continue;
    sums.gyro_by_image += *rate * turn.rate_radps.transpose();
    sums.gyro += rate->squaredNorm();
    sums.image += turn.rate_radps.squaredNorm();
    gyro_sum += *rate;
    image_sum += turn.rate_radps;
    ++count;
  }
  if (2 * count <= static_cast<double>(turns.size())) return {};
  return {(sums.gyro_by_image - gyro_sum * image_sum.transpose() / count) / count,
          std::max(0.0, sums.gyro - gyro_sum.squaredNorm() / count) / count,
          std::max(0.0, sums.image - image_sum.squaredNorm() / count) / count};
}

/// Each shift is judged at its own best extrinsics, so wrong ones do not mislead it.
double BestTimeShift(std::span<const ImageTurn> turns, const ImuMeans& gyro) {
  double best_s = 0;
  double best_correlation = -1;
  for (const auto& [step_s, steps] : {std::pair(0.01, 100), std::pair(0.0005, 20)}) {
    const double centre_s = best_s;
    for (int i = -steps; i <= steps; ++i) {
      const RateMoments moments = MomentsAt(turns, gyro, centre_s + i * step_s);
      const double correlation = moments.Correlation(moments.BestExtrinsics());
      if (correlation <= best_correlation) continue;
      best_correlation = correlation;
      best_s = centre_s + i * step_s;
    }
  }
  return best_s;
}

/// Leaves out the turns that fit worst, such as those where tracking failed.
std::vector<ImageTurn> WithoutOutlyingTurns(std::span<const ImageTurn> turns,
                                            const ImuMeans& gyro) {
  const double shift_s = BestTimeShift(turns, gyro);
  const int64_t shift_ns = ToNanoseconds(shift_s);
  const Eigen::Matrix3d R_i_c = MomentsAt(turns, gyro, shift_s).BestExtrinsics();
  std::vector<std::pair<double, size_t>> misfits;
  for (size_t i = 0; i < turns.size(); ++i) {
    if (const auto rate = gyro.Over(turns[i].from_ns + shift_ns, turns[i].to_ns + shift_ns)) {
      misfits.emplace_back((*rate - R_i_c * turns[i].rate_radps).norm(), i);
    }
  }
  std::ranges::sort(misfits);
  std::vector<ImageTurn> kept;
  for (size_t i = 0; i < misfits.size() * 9 / 10; ++i) kept.push_back(turns[misfits[i].second]);
  return kept;
}

/// A fault is named only where mending it would fit clearly better, which also keeps quiet about
/// what the motion cannot show, such as the extrinsics about a single axis of rotation.
RotationVerdict JudgeRotations(const RotationCheck& check, const RateMoments& shifted,
                               bool shift_fits_better, const Eigen::Matrix3d& R_i_c) {
  const double gyro_radps = std::sqrt(shifted.gyro);
  if (gyro_radps < 0.03) return RotationVerdict::kInconclusive;
  if (check.correlation < 0.8) {
    const bool both_turn = std::min(gyro_radps, std::sqrt(shifted.image)) > 0.1;
    return both_turn && check.correlation < 0.6 ? RotationVerdict::kUnrelated
                                                : RotationVerdict::kInconclusive;
  }
  const double best = shifted.Misfit(shifted.BestExtrinsics());
  if (check.extrinsic_error_deg > 8 && shifted.Misfit(R_i_c) > 2 * best + 0.005) {
    const bool inverse_fits = shifted.Misfit(R_i_c.transpose()) < 2 * best + 0.005;
    return inverse_fits ? RotationVerdict::kInvertedExtrinsic : RotationVerdict::kWrongExtrinsic;
  }
  if (check.gyro_scale < 0.7 || check.gyro_scale > 1.4) return RotationVerdict::kWrongScale;
  return shift_fits_better ? RotationVerdict::kTimeShift : RotationVerdict::kAgrees;
}

/// Stabilisation follows slow turns, and takes out the quick ones about the image's two axes.
/// `differences` takes the slow part out of rates that lie a step apart.
double QuickTurnShare(std::span<const ImageTurn> turns, const ImuMeans& gyro, int64_t shift_ns,
                      const Eigen::Matrix3d& R_i_c, std::initializer_list<double> differences) {
  constexpr double kLeastQuickRadps = 0.02;
  constexpr int64_t kStepNs = 150'000'000;
  std::vector<double> shares;
  for (size_t i = 1; i < turns.size(); ++i) {
    Eigen::Vector2d felt = Eigen::Vector2d::Zero();
    Eigen::Vector2d seen = Eigen::Vector2d::Zero();
    size_t at = i;
    for (const double weight : differences) {
      const ImageTurn& turn = turns[at];
      const Eigen::Vector3d rate = gyro.Over(turn.from_ns + shift_ns, turn.to_ns + shift_ns)
                                       .value_or(Eigen::Vector3d::Constant(NAN));
      felt += weight * (R_i_c.transpose() * rate).head<2>();
      seen += weight * turn.rate_radps.head<2>();
      while (at > 0 && turn.from_ns - turns[at].from_ns < kStepNs) --at;
    }
    if (felt.norm() >= kLeastQuickRadps) shares.push_back(felt.dot(seen) / felt.squaredNorm());
  }
  return 4 * shares.size() > turns.size() ? Median(shares) : NAN;
}

/// Near things that pass by lower the first share, and a noisy gyroscope the second.
double QuickTurnShare(std::span<const ImageTurn> turns, const ImuMeans& gyro, int64_t shift_ns,
                      const Eigen::Matrix3d& R_i_c) {
  const double of_changes = QuickTurnShare(turns, gyro, shift_ns, R_i_c, {1, -1});
  const double of_jerks = QuickTurnShare(turns, gyro, shift_ns, R_i_c, {0.5, -1, 0.5});
  return std::isnan(of_jerks) ? NAN : std::max(of_changes, of_jerks);
}

}  // namespace

Eigen::Vector3d GyroBiasOf(std::span<const ImageTurn> turns, std::span<const ImuSample> imu,
                           const Eigen::Matrix3d& R_i_c, double time_shift_s) {
  const int64_t shift_ns = ToNanoseconds(time_shift_s);
  std::array<std::vector<double>, 3> excesses;
  for (const auto& [from_ns, to_ns, rate_radps] : turns) {
    const Eigen::Vector3d excess =
        LogSo3(IntegrateGyro(imu, from_ns + shift_ns, to_ns + shift_ns)) /
            ToSeconds(to_ns - from_ns) -
        R_i_c * rate_radps;
    for (int axis = 0; axis < 3; ++axis) excesses[axis].push_back(excess[axis]);
  }
  if (turns.empty()) return Eigen::Vector3d::Zero();
  return {Median(excesses[0]), Median(excesses[1]), Median(excesses[2])};
}

RotationFit FitRotations(std::span<const ImageTurn> turns, std::span<const ImuSample> imu,
                         const Eigen::Matrix3d& R_i_c) {
  constexpr size_t kFewestTurns = 30;
  RotationFit fit;
  RotationCheck& check = fit.check;
  check.frame_pairs = turns.size();
  if (turns.size() < kFewestTurns) return fit;
  const ImuMeans gyro(imu, ImuMeans::Gyro);
  const std::vector<ImageTurn> kept = WithoutOutlyingTurns(turns, gyro);
  check.time_shift_s = BestTimeShift(kept, gyro);
  const RateMoments moments = MomentsAt(kept, gyro, check.time_shift_s);
  if (!(moments.gyro * moments.image > 0)) return {{.frame_pairs = turns.size()}};
  const Eigen::Matrix3d& R_best = fit.R_i_c = moments.BestExtrinsics();
  check.correlation = moments.Correlation(R_best);
  check.extrinsic_error_deg = kDegreesPerRadian * LogSo3(R_best.transpose() * R_i_c).norm();
  check.gyro_scale = std::sqrt(moments.gyro / moments.image);
  fit.quick_turn_share = QuickTurnShare(turns, gyro, ToNanoseconds(check.time_shift_s), R_best);
  const RateMoments unshifted = MomentsAt(kept, gyro, 0);
  const bool shift_fits_better =
      std::abs(check.time_shift_s) > 0.004 &&
      unshifted.Misfit(unshifted.BestExtrinsics()) > 1.2 * moments.Misfit(R_best);
  check.verdict = JudgeRotations(check, moments, shift_fits_better, R_i_c);
  fit.shift_is_clear = shift_fits_better && fit.correlates();
  return fit;
}

}  // namespace rivio
