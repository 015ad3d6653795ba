#include "rivio/estimator/initialiser.h"

#include <algorithm>

#include "estimator/init/motion_start.h"
#include "estimator/init/stationary_start.h"
#include "rivio/common/time.h"

namespace rivio {
namespace {

/// Frames are gathered for this long before the first look for rest.
constexpr double kLongRestS = 1.0;
/// Shorter than this, rest may be the turning point of a swing.
constexpr double kSureRestS = 0.5;
constexpr double kShortestRestS = 0.2;

constexpr double kMotionWindowS = 2.0;
constexpr double kLongestMotionWindowS = 4.0;
constexpr double kShortestMotionWindowS = 0.5;
constexpr double kRetryStepS = 0.5;
constexpr int64_t kMaxImuLagNs = 20'000'000;
constexpr size_t kMinStartFeatures = 12;

double SpanS(std::span<const TrackedFrame> frames) {
  return frames.empty() ? 0 : ToSeconds(frames.back().t_ns - frames.front().t_ns);
}

}  // namespace

Initialiser::Initialiser(Rig rig, const EstimatorOptions& options,
                         std::span<const ImuSample> imu_log)
    : rig_(std::move(rig)), options_(options), imu_log_(imu_log) {}

std::optional<Initialisation> Initialiser::AddFrame(TrackedFrame frame) {
  if (frames_.empty()) {
    if (imu_log_.empty() || frame.t_ns < imu_log_.front().t_ns - kMaxImuLagNs) {
      obstacle_ = "no frame lies within the IMU log";
      return std::nullopt;
    }
    if (frame.observations.size() < kMinStartFeatures) {
      obstacle_ = "the images show too few features";
      return std::nullopt;
    }
  }
  frames_.push_back(std::move(frame));
  if (SpanS(frames_) < std::max(kLongRestS, next_attempt_s_)) return std::nullopt;
  return Attempt(/*last=*/false);
}

std::optional<Initialisation> Initialiser::Finish() {
  return frames_.empty() ? std::nullopt : Attempt(/*last=*/true);
}

std::optional<Initialisation> Initialiser::Attempt(bool last) {
  const std::optional<StationarySpan> rest =
      FindStationarySpan(frames_, imu_log_, options_.pixel_sigma_px);
  const auto from_rest = [&] {
    return Initialisation{
        StationaryStart(*rest, imu_log_, AssumedImuNoise(rig_.imu_noise, options_)), "rest",
        rest->seen_s(), std::move(frames_)};
  };
  const bool brief_rest = rest && rest->span_s() >= kShortestRestS;
  if (brief_rest && (rest->span_s() >= kSureRestS || !options_.moving_start)) return from_rest();
  if (!options_.moving_start) {
    obstacle_ = "the vehicle is never at rest, and init.moving_start is off";
    frames_.erase(frames_.begin());
    return std::nullopt;
  }

  const double span_s = SpanS(frames_);
  if (span_s < kMotionWindowS && !last) {
    next_attempt_s_ = kMotionWindowS;
    return std::nullopt;
  }
  obstacle_ = "the data ends too soon";
  if (span_s >= kShortestMotionWindowS) {
    const MotionStart found = StartInMotion(frames_, imu_log_, rig_, options_);
    const bool can_wait = !last && span_s < kLongestMotionWindowS;
    if (can_wait && !(found.start && found.scale_is_sure)) {
      next_attempt_s_ = span_s + 2 * kRetryStepS;
      return std::nullopt;
    }
    if (found.start) return Initialisation{*found.start, "motion", span_s, std::move(frames_)};
    obstacle_ = found.obstacle;
  }
  if (brief_rest) return from_rest();
  const int64_t retry_ns = frames_.front().t_ns + ToNanoseconds(kRetryStepS);
  frames_.erase(frames_.begin(), std::ranges::find_if(frames_, [&](const TrackedFrame& frame) {
                  return frame.t_ns >= retry_ns && frame.observations.size() >= kMinStartFeatures;
                }));
  return std::nullopt;
}

}  // namespace rivio
