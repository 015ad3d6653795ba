#include "dataset/imu/outages.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "common/statistics.h"
#include "common/time.h"
#include "rivio/geometry/nav_state.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

struct ImuChannel {
  ImuOutage::Sensor sensor;
  Eigen::Vector3d ImuSample::*reading;
  float ImuSample::*extra_density;
  double smallest_range;  ///< Of such sensors; the others are about twice, four times, and so on.
};

constexpr std::array<ImuChannel, 2> kImuChannels = {{
    {ImuOutage::Sensor::kGyroscope, &ImuSample::gyro_radps, &ImuSample::extra_gyro_density,
     125 / kDegreesPerRadian},
    {ImuOutage::Sensor::kAccelerometer, &ImuSample::accel_mps2, &ImuSample::extra_accel_density,
     2 * kGravityMps2},
}};

constexpr double kShortestFreezeS = 0.1;
constexpr size_t kFewestFrozenSamples = 8;

/// Calls `visit(first, last)` for each longest run of samples for which `holds`.
void ForEachRun(size_t samples, const std::function<bool(size_t)>& holds,
                const std::function<void(size_t, size_t)>& visit) {
  for (size_t first = 0; first < samples; ++first) {
    if (!holds(first)) continue;
    size_t last = first;
    while (last + 1 < samples && holds(last + 1)) ++last;
    visit(first, last);
    first = last;
  }
}

/// `error` is how far off the readings may be, all through the stretch.
void Distrust(std::span<ImuSample> stretch, const ImuChannel& channel, double error,
              double span_s) {
  for (ImuSample& sample : stretch) {
    sample.*channel.extra_density =
        std::max(sample.*channel.extra_density, static_cast<float>(error * std::sqrt(span_s)));
  }
}

/// A sensor at its limit gives one extreme value again and again. Once is enough at a usual limit.
void MarkSaturation(std::span<ImuSample> log, const ImuChannel& channel, double step_s,
                    std::vector<ImuOutage>& outages) {
  const auto peak_of = [&](const ImuSample& sample) {
    return (sample.*channel.reading).cwiseAbs().maxCoeff();
  };
  double limit = 0;
  for (const ImuSample& sample : log) limit = std::max(limit, peak_of(sample));
  if (limit < 0.9 * channel.smallest_range) return;
  // A calibration scales each axis a little, so those at their limit need not be equal.
  const auto is_clipped = [&](size_t i) { return peak_of(log[i]) > 0.97 * limit; };
  int at_limit = 0;
  for (const ImuSample& sample : log) at_limit += peak_of(sample) > (1 - 1e-6) * limit ? 1 : 0;
  const double doublings = std::log2(limit / channel.smallest_range);
  // Two readings at a smooth peak may round to one value.
  if (at_limit < 3 && std::abs(doublings - std::round(doublings)) > 0.005) return;
  ForEachRun(log.size(), is_clipped, [&](size_t first, size_t last) {
    // A knock of a few samples may be several times the limit. A longer one is smooth, and less.
    const auto count = static_cast<double>(last + 1 - first);
    Distrust(log.subspan(first, last + 1 - first), channel, limit * std::max(0.3, 3 / count),
             count * step_s);
    outages.push_back(
        {ImuOutage::Kind::kSaturated, channel.sensor, log[first].t_ns, log[last].t_ns});
  });
}

/// How far the sample lies from the line between its neighbours.
Eigen::Vector3d Kink(std::span<const ImuSample> log, const ImuChannel& channel, size_t i) {
  i = std::clamp<size_t>(i, 1, log.size() - 2);
  const Eigen::Vector3d& before = log[i - 1].*channel.reading;
  const double fraction =
      ToSeconds(log[i].t_ns - log[i - 1].t_ns) / ToSeconds(log[i + 1].t_ns - log[i - 1].t_ns);
  return log[i].*channel.reading - before - fraction * (log[i + 1].*channel.reading - before);
}

/// How much the readings around a stretch differ from those `lag` samples later.
double ChangeOver(std::span<const ImuSample> log, const ImuChannel& channel, size_t first,
                  size_t lag) {
  const size_t reach = std::max<size_t>(8 * lag, 500);
  double sum = 0;
  double count = 1;
  for (size_t i = first - std::min(first, reach); i < first + reach && i + lag < log.size();
       ++i, ++count) {
    sum += (log[i + lag].*channel.reading - log[i].*channel.reading).squaredNorm();
  }
  return std::sqrt(sum / (3 * count));
}

/// A sensor that was held jumps when it comes back.
bool IsSmoothRest(std::span<const ImuSample> log, const ImuChannel& channel, size_t first,
                  size_t last) {
  const auto change = [&](size_t from, size_t to) {
    return (log[std::min(to, log.size() - 1)].*channel.reading - log[from].*channel.reading).norm();
  };
  return change(first, last + 2) <= 4 * ChangeOver(log, channel, last, 2);
}

/// A live sensor is never as smooth as a line, wherever the rest of its log is rough.
void MarkFreezes(std::span<ImuSample> log, const ImuChannel& channel,
                 std::vector<ImuOutage>& outages) {
  std::vector<double> roughness;
  std::vector<double> noise;
  for (size_t i = 0; i < log.size(); i += log.size() / 2000 + 1) {
    roughness.push_back(Kink(log, channel, i).norm());
    noise.push_back((Kink(log, channel, i) - Kink(log, channel, i + 1)).norm());
  }
  // Noise kinks each way in turn, and motion does not. A simulator may give motion alone.
  const bool is_noiseless = 3 * Median(noise) < Median(roughness);
  const double limit = 2e-3 * Median(roughness);
  ForEachRun(
      log.size(), [&](size_t i) { return Kink(log, channel, i).norm() < limit; },
      [&](size_t first, size_t last) {
        const double span_s = ToSeconds(log[last].t_ns - log[first].t_ns);
        const size_t count = last + 1 - first;
        if (span_s < kShortestFreezeS || count < kFewestFrozenSamples) return;
        if (is_noiseless && IsSmoothRest(log, channel, first, last)) return;
        Distrust(log.subspan(first, count), channel, ChangeOver(log, channel, first, count / 2),
                 std::min(span_s, 0.5));
        outages.push_back(
            {ImuOutage::Kind::kFrozen, channel.sensor, log[first].t_ns, log[last].t_ns});
      });
}

}  // namespace

std::vector<ImuOutage> MarkOutages(std::span<ImuSample> log) {
  std::vector<ImuOutage> outages;
  if (log.size() < kFewestFrozenSamples) return outages;
  const double step_s =
      ToSeconds(log.back().t_ns - log.front().t_ns) / static_cast<double>(log.size() - 1);
  for (const ImuChannel& channel : kImuChannels) {
    MarkSaturation(log, channel, step_s, outages);
    MarkFreezes(log, channel, outages);
  }
  return outages;
}

}  // namespace rivio
