#pragma once

#include "estimator/stationary_detector.h"

#include <array>
#include <vector>

#include "estimator/track_errors.h"
#include "rivio/geometry/measurements.h"

namespace rivio {

/// Tells from the tracks alone whether the camera stands still.
///
/// It compares each frame with one from up to a second earlier, so that slow steady motion adds up
/// to a visible shift. It looks at the median shift in each quarter of the features, which noise
/// and a few bad tracks do not move but any motion of the camera does.
class StationaryDetector {
 public:
  static constexpr int64_t kLookBackNs = 1'000'000'000;

  /// `max_noise_px` bounds what is taken for tracking noise, as a standard deviation.
  StationaryDetector(double tolerated_shift_px, double max_noise_px)
      : tolerated_shift_px_(tolerated_shift_px), max_noise_px_(max_noise_px) {}

  /// Takes frames in order. Returns whether the view has not moved over the recent ones.
  bool Add(const TrackedFrame& frame);

  /// The time that the last answer looked back over.
  double span_s() const;

 private:
  struct Shift {
    Eigen::Vector2f pixel;
    Eigen::Vector2f by;
  };

  bool CollectShifts(const TrackedFrame& from, const TrackedFrame& to);
  double NoisePx();
  double AllowancePx2(double noise_px) const;
  bool IsClearlyPanning() const;
  bool ShiftsAreNoise(double noise_px);

  double tolerated_shift_px_;
  double max_noise_px_;
  std::vector<TrackedFrame> recent_;  ///< Oldest first.
  std::vector<Shift> shifts_;
};

/// How fast a vehicle that stands still may yet be shaking.
inline constexpr double kStationarySpeedSigmaMps = 0.01;

/// A shorter look back cannot tell slow motion from none.
inline constexpr double kMinStationarySpanS = 0.2;

/// Strict enough that an estimator may take the velocity for zero.
inline StationaryDetector MakeZeroVelocityDetector(const PixelScales& scales,
                                                   const EstimatorOptions& options) {
  // Over a second. At five metres this is 5 mm/s, for a focal length of 400 px.
  constexpr double kStationaryShiftPx = 0.4;
  return {scales.angle * kStationaryShiftPx, scales.noise * options.pixel_sigma_px};
}

}  // namespace rivio
