#include "estimator/stationary_detector.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/statistics.h"
#include "common/time.h"
#include "geometry/frame_features.h"

namespace rivio {
namespace {

constexpr size_t kMinSharedFeatures = 12;

/// The 99.9% point of chi-square for four shifts in two directions.
constexpr double kNoiseLimit = 26.1;

}  // namespace

bool StationaryDetector::Add(const TrackedFrame& frame) {
  // The oldest frame's storage serves for the newest.
  if (recent_.size() > 1 && frame.t_ns - recent_[1].t_ns >= kLookBackNs) {
    std::rotate(recent_.begin(), recent_.begin() + 1, recent_.end());
    recent_.back() = frame;
  } else {
    recent_.push_back(frame);
  }
  if (recent_.size() < 2 || !CollectShifts(recent_[recent_.size() - 2], frame)) return false;
  if (IsClearlyPanning()) return false;
  const double noise_px = NoisePx();
  return ShiftsAreNoise(noise_px) && CollectShifts(recent_.front(), frame) &&
         ShiftsAreNoise(noise_px);
}

double StationaryDetector::span_s() const {
  return recent_.empty() ? 0 : ToSeconds(recent_.back().t_ns - recent_.front().t_ns);
}

bool StationaryDetector::CollectShifts(const TrackedFrame& from, const TrackedFrame& to) {
  shifts_.clear();
  ForEachSharedFeature(from, to, [&](const Observation& before, const Observation& after) {
    shifts_.push_back(
        {{after.u_px, after.v_px}, {after.u_px - before.u_px, after.v_px - before.v_px}});
  });
  return shifts_.size() >= kMinSharedFeatures;
}

/// The standard deviation of a shift along one axis, if the shifts are nothing but noise.
double StationaryDetector::NoisePx() {
  const double median2 = Median(shifts_, [](const Shift& s) { return s.by.squaredNorm(); });
  return std::min(std::sqrt(median2 / (2 * std::numbers::ln2)),
                  std::numbers::sqrt2 * max_noise_px_);
}

/// What the quarters' squared median shifts may add up to, each counted once for every feature.
double StationaryDetector::AllowancePx2(double noise_px) const {
  // A median has pi/2 times the variance of a mean.
  return kNoiseLimit * std::numbers::pi / 2 * noise_px * noise_px +
         static_cast<double>(shifts_.size()) * tolerated_shift_px_ * tolerated_shift_px_;
}

/// Spares the medians: if most features pass a bound in one direction, so does the median of some
/// quarter, and this bound uses up the largest allowance.
bool StationaryDetector::IsClearlyPanning() const {
  const size_t quarter = shifts_.size() / 4;
  const auto bound_px = static_cast<float>(
      std::sqrt(AllowancePx2(std::numbers::sqrt2 * max_noise_px_) / static_cast<double>(quarter)));
  Eigen::Array2i forward = Eigen::Array2i::Zero();
  Eigen::Array2i back = Eigen::Array2i::Zero();
  for (const Shift& shift : shifts_) {
    forward += (shift.by.array() > bound_px).cast<int>();
    back += (shift.by.array() < -bound_px).cast<int>();
  }
  return 2 * std::max(forward.maxCoeff(), back.maxCoeff()) > std::ssize(shifts_);
}

bool StationaryDetector::ShiftsAreNoise(double noise_px) {
  const auto halves = [](std::span<Shift> all) {
    return std::array{all.first(all.size() / 2), all.subspan(all.size() / 2)};
  };
  double allowance = AllowancePx2(noise_px);
  Median(shifts_, [](const Shift& s) { return s.pixel.x(); });
  for (const std::span<Shift> half : halves(shifts_)) {
    Median(half, [](const Shift& s) { return s.pixel.y(); });
    for (const std::span<Shift> quarter : halves(half)) {
      const double x = Median(quarter, [](const Shift& s) { return s.by.x(); });
      const double y = Median(quarter, [](const Shift& s) { return s.by.y(); });
      allowance -= static_cast<double>(quarter.size()) * (x * x + y * y);
      if (allowance < 0) return false;
    }
  }
  return true;
}

}  // namespace rivio
