#include "pipeline/calibrate/calibrate.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "calibration/pilot.h"
#include "common/time.h"
#include "estimator/driver/driver.h"
#include "pipeline/reference/smoother_reference.h"
#include "pipeline/stages/prepare.h"
#include "pipeline/tracking/tracking.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// Real sensors have errors that no model here holds, so the covariance is too sure of a
/// calibration.
constexpr double kRealSigmaFactor = 3;

/// `found`, unless its sigma shows that the motion taught next to nothing.
double KeepIfDetermined(double found, double& sigma, double prior_sigma, const std::string& what,
                        std::vector<std::string>& undetermined) {
  if (sigma == 0) return found;
  sigma = std::min(kRealSigmaFactor * sigma, prior_sigma);
  if (sigma < prior_sigma) return found;
  undetermined.push_back(what);
  return 0;
}

void KeepDeterminedParts(const MountedCamera& given, const std::string& name,
                         const EstimatorOptions& options, CameraEstimate& found,
                         std::vector<std::string>& undetermined) {
  Pose& T_i_c = found.camera.T_i_c;
  Eigen::Vector3d turn_rad = LogSo3(T_i_c.R * given.T_i_c.R.transpose());
  for (int axis = 0; axis < 3; ++axis) {
    const char letter = "xyz"[axis];
    turn_rad[axis] = KeepIfDetermined(
        turn_rad[axis], found.rotation_sigma_rad[axis],
        options.extrinsic_sigma_deg / kDegreesPerRadian,
        fmt::format("{}'s rotation about the IMU's {} axis", name, letter), undetermined);
    T_i_c.p[axis] =
        given.T_i_c.p[axis] +
        KeepIfDetermined(T_i_c.p[axis] - given.T_i_c.p[axis], found.position_sigma_m[axis],
                         options.extrinsic_sigma_m,
                         fmt::format("{}'s position along the IMU's {} axis", name, letter),
                         undetermined);
  }
  T_i_c.R = ExpSo3(turn_rad) * given.T_i_c.R;
  found.camera.readout_s =
      given.readout_s + KeepIfDetermined(found.camera.readout_s - given.readout_s,
                                         found.readout_sigma_s, options.readout_sigma_s,
                                         name + "'s readout time", undetermined);
  found.intrinsics_sigma *= kRealSigmaFactor;
}

}  // namespace

FoundCalibration Calibrate(const SequenceSource& source, const SequenceOptions& options,
                           const Settings& settings, int threads,
                           const std::function<void(double)>& progress) {
  RequireRunnable(ReferenceEstimator(), settings.estimator);
  const SequenceOptions reading = WithSettings(options, settings);
  const Sequence sequence = PrepareSequence(*dataset::OpenRecording(source, reading), source.name,
                                            reading, settings, threads);
  const SequenceData& data = sequence.data();
  const auto report_half = [&progress](int half) {
    return [&progress, half](double done) {
      if (progress) progress((half + done) / 2);
    };
  };
  const TrackedSequence tracks = TrackSequence(sequence, settings, 0, threads, report_half(0));
  const EstimatorOptions loose = WithLooseCalibration(settings.estimator);
  const EstimatorResult result =
      RunEstimator(ReferenceEstimator(),
                   RequireStart(UnstartedInput(data.rig, loose, data.imu), tracks.frames).input,
                   tracks.frames, {report_half(1), nullptr, threads, ImagePairsOf(sequence)});
  if (result.divergence)
    throw std::runtime_error("there is no calibration: " + result.divergence->reason);

  FoundCalibration found;
  CalibrationEstimate& estimate = found.estimate = result.calibration;
  estimate.time_offset_s =
      KeepIfDetermined(estimate.time_offset_s, estimate.time_offset_sigma_s,
                       loose.time_offset_sigma_s, "the time shift", found.undetermined);
  for (size_t i = 0; i < estimate.cameras.size(); ++i) {
    KeepDeterminedParts(data.rig.cameras[i], fmt::format("cam{}", i), loose, estimate.cameras[i],
                        found.undetermined);
  }
  found.time_shift_s = ToSeconds(data.clock.offset_ns) + estimate.time_offset_s;
  found.imu_noise = data.rig.imu_noise;
  found.imu_rate_hz = static_cast<double>(data.imu.size() - 1) /
                      ToSeconds(data.imu.back().t_ns - data.imu.front().t_ns);
  found.recording_fingerprint = data.fingerprints.imu;
  found.given_files.assign(data.calibration_files.begin(), data.calibration_files.end());
  found.warnings = data.warnings;
  found.warnings.insert(found.warnings.end(), tracks.warnings.begin(), tracks.warnings.end());
  for (const std::string& doubt : result.doubts)
    found.warnings.push_back({"The run is doubtful.", doubt});
  return found;
}

}  // namespace rivio
