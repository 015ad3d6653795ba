#include "rivio/geometry/measurements.h"

#include <algorithm>

namespace rivio {

ImuSample ImuAt(std::span<const ImuSample> log, int64_t t_ns) {
  const auto after = std::ranges::upper_bound(log, t_ns, {}, &ImuSample::t_ns);
  if (after == log.begin()) return {t_ns, after->gyro_radps, after->accel_mps2};
  const ImuSample& before = *(after - 1);
  if (after == log.end()) return {t_ns, before.gyro_radps, before.accel_mps2};
  const double fraction =
      static_cast<double>(t_ns - before.t_ns) / static_cast<double>(after->t_ns - before.t_ns);
  return {t_ns, before.gyro_radps + fraction * (after->gyro_radps - before.gyro_radps),
          before.accel_mps2 + fraction * (after->accel_mps2 - before.accel_mps2)};
}

void ImuBetween(std::span<const ImuSample> log, int64_t from_ns, int64_t to_ns,
                std::vector<ImuSample>& out) {
  out.assign(1, ImuAt(log, from_ns));
  if (to_ns <= from_ns) return;
  out.insert(out.end(), std::ranges::upper_bound(log, from_ns, {}, &ImuSample::t_ns),
             std::ranges::lower_bound(log, to_ns, {}, &ImuSample::t_ns));
  out.push_back(ImuAt(log, to_ns));
}

}  // namespace rivio
