#include "calibration/departures.h"

#include <algorithm>
#include <cmath>

#include "geometry/cameras/common_view.h"
#include "geometry/cameras/lens.h"
#include "geometry/imu_signals.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

using batch::RigGroup;

/// The standard deviations of the IMU's mean readings between keyframes.
ImuSample ExcitationOf(const batch::Graph& graph, std::span<const ImuSample> imu) {
  Vector6d sum = Vector6d::Zero();
  Vector6d squares = Vector6d::Zero();
  double count = 0;
  std::vector<ImuSample> readings;
  for (int k = 0; k < std::ssize(graph.keyframes); ++k) {
    if (!graph.HasImuAfter(k)) continue;
    ImuBetween(imu, graph.keyframes[k].t_ns, graph.keyframes[k + 1].t_ns, readings);
    const ImuSample mean = MeanReading(readings);
    Vector6d both;
    both << mean.gyro_radps, mean.accel_mps2;
    sum += both;
    squares += both.cwiseAbs2();
    ++count;
  }
  const Vector6d deviations = (squares / count - (sum / count).cwiseAbs2()).cwiseMax(0).cwiseSqrt();
  return {0, deviations.head<3>(), deviations.tail<3>()};
}

/// Vibration and warming give an IMU small errors that follow the motion. On an axis that is hardly
/// excited, they pass for a large error of scale.
void SetImuArtefacts(const batch::RigParameters& rig, const ImuSample& excitation,
                     double gyro_density, Eigen::VectorXd& sigmas) {
  constexpr double kAccelErrorMps2 = 0.06;
  constexpr double kLargestWanderS = 0.02;
  const double gyro_error_radps = std::max(4e-4, 2 * gyro_density);
  const auto share = [](double error, double signal) {
    return error / std::hypot(signal, 3 * error);
  };
  // An error of the turn over a third of a second passes for one of the time.
  rig.Part(RigGroup::kClockWander, sigmas)
      .setConstant(
          std::min(0.3 * gyro_error_radps / excitation.gyro_radps.norm(), kLargestWanderS));
  for (int row = 0, entry = rig.FirstOf(RigGroup::kAccelMatrix); row < 3; ++row) {
    for (int j = 0; j < 3; ++j) {
      sigmas[rig.FirstOf(RigGroup::kGyroMatrix) + 3 * row + j] =
          share(gyro_error_radps, excitation.gyro_radps[j]);
      if (j <= row) sigmas[entry++] = share(kAccelErrorMps2, excitation.accel_mps2[j]);
    }
  }
}

}  // namespace

Tolerances::Tolerances(const batch::RigParameters& rig, const batch::Graph& graph,
                       std::span<const ImuSample> imu)
    : of_calibration(Eigen::VectorXd::Zero(rig.size())), of_artefact(of_calibration) {
  using enum RigGroup;
  constexpr double kRotationRad = 0.3 / kDegreesPerRadian;
  constexpr double kLeverArmM = 0.01;
  const double focal_px = rig.given().cameras[0].model.focal_px();
  const bool is_pair = IsStereoPair(rig.given());
  for (const auto& [group, sigma] : std::initializer_list<std::pair<RigGroup, double>>{
           {kFocalLength, 0.003},
           {kAspectRatio, 0.0015},
           {kPrincipalPoint, 0.003 * focal_px},
           {kReadout, 0.001},
           {kRotation, kRotationRad},
           {kLeverArm, kLeverArmM},
           {kPairRotation, is_pair ? kRotationRad / 3 : kRotationRad},
           {kPairPosition, is_pair ? kLeverArmM / 20 : kLeverArmM},
           {kBaseline, 0.007},
           {kGyroMatrix, 0.002},
           {kAccelMatrix, 0.002},
           {kTimeOffset, 0.001},
           {kClockDrift, 0.0004},
           {kClockWander, 0.0004}}) {
    rig.Part(group, of_calibration).setConstant(sigma);
  }
  // A target seldom reaches the image's corners, which the filters' tighter priors leave alone.
  constexpr double kTimesFiltersPrior = 3;
  for (int i = 0; i < std::ssize(rig.given().cameras); ++i) {
    of_calibration.segment<4>(rig.FirstOf(kDistortion) + 4 * i) =
        kTimesFiltersPrior * DistortionPriorSigmas(rig.given().cameras[i].model);
  }
  rig.Part(kLensShape, of_artefact).setConstant(0.002 * focal_px);
  SetImuArtefacts(rig, ExcitationOf(graph, imu),
                  graph.gyro_noise_factor * graph.rig.imu_noise.gyro_density, of_artefact);
}

Eigen::VectorXd Widened(const batch::RigParameters& rig, const Tolerances& tolerances,
                        const GroupWidths& widths) {
  Eigen::VectorXd sigmas = tolerances.of_calibration;
  for (const RigGroup group : batch::AllRigGroups()) rig.Part(group, sigmas) *= widths[group];
  // A gyroscope lies within a degree of its accelerometer. With these entries as free as the
  // others, it could be turned in place of the cameras.
  constexpr double kLargestAboveDiagonal = 0.008;
  for (const int entry : {1, 2, 5}) {
    double& sigma = sigmas[rig.FirstOf(RigGroup::kGyroMatrix) + entry];
    sigma = std::min(sigma, kLargestAboveDiagonal);
  }
  return sigmas;
}

batch::RigPrior PriorOf(const batch::RigParameters& rig, const Tolerances& tolerances,
                        const GroupWidths& widths) {
  return {Eigen::VectorXd::Zero(rig.size()),
          (Widened(rig, tolerances, widths).cwiseAbs2() + tolerances.of_artefact.cwiseAbs2())
              .cwiseSqrt()};
}

GroupWidths TestDepartures(const batch::RigLikelihood& likelihood, const batch::RigParameters& rig,
                           const Tolerances& tolerances, const GroupWidths& least,
                           double log_odds) {
  constexpr std::array kWidths = {1.0, 4.0, 16.0, 64.0, 256.0};
  const auto score = [&](const GroupWidths& widths) {
    const auto departing =
        std::ranges::count_if(widths.of_group, [](double width) { return width > 1; });
    return likelihood.Under(PriorOf(rig, tolerances, widths), /*with_covariance=*/false)
               .log_evidence -
           log_odds * static_cast<double>(departing);
  };
  // It makes the best single change until there is none, so one that was taken first may go again.
  GroupWidths best = least;
  double best_score = score(best);
  for (GroupWidths from(0); from != best;) {
    from = best;
    for (const RigGroup group : batch::AllRigGroups()) {
      for (const double width : kWidths) {
        if (rig.SizeOf(group) == 0 || width < least[group] || width == from[group]) continue;
        GroupWidths tried = from;
        tried[group] = width;
        const double tried_score = score(tried);
        if (tried_score <= best_score) continue;
        best = tried;
        best_score = tried_score;
      }
    }
  }
  return best;
}

}  // namespace rivio
