#include "calibration/pilot.h"

#include <algorithm>

#include "calibration/stretch.h"
#include "estimator/driver/driver.h"
#include "estimator/driver/start_search.h"
#include "estimator/start/motion_start.h"

namespace rivio {

std::vector<TrackedFrame> TrackForPilots(const Sequence& sequence, int threads) {
  constexpr double kPilotStretchS = 40;
  return TrackStretch(sequence, LiveliestStretch(sequence.data(), kPilotStretchS),
                      Guidance::kGyroscope, threads);
}

bool Pilot::is_sound() const {
  constexpr double kMostRejectedShare = 0.2;
  constexpr double kLeastCoveredShare = 0.5;
  constexpr int64_t kFewestFeatures = 30;
  return result && !result->divergence && covered_share > kLeastCoveredShare &&
         result->counts.features_used >= kFewestFeatures &&
         result->evidence.rejected_share() < kMostRejectedShare;
}

double Pilot::misfit() const {
  return result && !result->divergence ? result->evidence.rejected_share() : 1;
}

EstimatorOptions WithLooseCalibration(EstimatorOptions options) {
  options.extrinsic_sigma_deg = std::max(options.extrinsic_sigma_deg, 2.0);
  options.extrinsic_sigma_m = std::max(options.extrinsic_sigma_m, 0.03);
  options.time_offset_sigma_s = std::max(options.time_offset_sigma_s, 0.015);
  options.readout_sigma_s = std::max(options.readout_sigma_s, 0.02);
  return options;
}

Pilot RunPilot(const std::string& filter, Rig rig, std::span<const ImuSample> imu,
               std::span<const TrackedFrame> frames) {
  // A filter estimates only the readout of a shutter that has one.
  constexpr double kLeastReadoutS = 1e-6;
  for (MountedCamera& camera : rig.cameras) {
    if (camera.readout_s == 0) camera.readout_s = kLeastReadoutS;
  }
  return RunTrial(rig, imu, frames,
                  WithLooseCalibration({.adapt_imu_noise = false, .preparing_filter = filter}));
}

Pilot RunTrial(const Rig& rig, std::span<const ImuSample> imu, std::span<const TrackedFrame> frames,
               const EstimatorOptions& options) {
  StartSearch search(UnstartedInput(rig, options, imu));
  const std::optional<FoundStart> found = search.Over(frames);
  if (!found) return {std::nullopt, search.obstacle()};
  Pilot pilot;
  pilot.result = RunEstimator(FindFilter(options.preparing_filter), found->input, frames);
  pilot.covered_share =
      static_cast<double>(pilot.result->estimates.size()) / static_cast<double>(frames.size());
  return pilot;
}

bool AccelerometerIsReversed(const Rig& rig, std::span<const ImuSample> imu,
                             std::span<const TrackedFrame> frames) {
  constexpr int64_t kWindowNs = 5'000'000'000;
  constexpr double kClearScaleSigma = 0.15;
  while (frames.size() > 1) {
    size_t count = 1;
    while (count < frames.size() && frames[count].t_ns - frames[0].t_ns < kWindowNs) ++count;
    const MotionStart found = StartInMotion(frames.first(count), imu, rig, {});
    if (found.scale_sigma < kClearScaleSigma) return found.accelerometer_is_reversed;
    frames = frames.subspan(count);
  }
  return false;
}

}  // namespace rivio
