#include "dataset/frames/stereo_pairing.h"

#include "common/statistics.h"
#include "common/time.h"
#include "dataset/frames/cadence.h"

namespace rivio::dataset {

std::vector<TimelineFrame> PairByTime(std::span<const int64_t> first_ns,
                                      std::span<const int64_t> second_ns, int64_t tolerance_ns) {
  std::vector<TimelineFrame> frames;
  frames.reserve(std::max(first_ns.size(), second_ns.size()));
  uint32_t i = 0;
  uint32_t j = 0;
  while (i < first_ns.size() || j < second_ns.size()) {
    const bool both_left = i < first_ns.size() && j < second_ns.size();
    TimelineFrame frame;
    if (both_left && std::abs(first_ns[i] - second_ns[j]) <= tolerance_ns) {
      frame = {first_ns[i], {i, j}};
    } else if (both_left ? first_ns[i] < second_ns[j] : i < first_ns.size()) {
      frame = {first_ns[i], {i, std::nullopt}};
    } else {
      frame = {second_ns[j], {std::nullopt, j}};
    }
    if (frame.rows[0]) ++i;
    if (frame.rows[1]) ++j;
    // A second image just after one that was paired may not be later than that frame.
    if (frames.empty() || frame.t_ns > frames.back().t_ns) frames.push_back(frame);
  }
  return frames;
}

int64_t StereoToleranceNs(double setting_s, std::span<const int64_t> first_ns) {
  return setting_s >= 0 ? ToNanoseconds(setting_s) : MeasureCadence(first_ns).period_ns / 4;
}

StereoPairing PairCameras(std::span<const int64_t> first_ns, std::span<const int64_t> second_ns,
                          int64_t tolerance_ns) {
  StereoPairing pairing;
  const std::vector<TimelineFrame> frames = PairByTime(first_ns, second_ns, tolerance_ns);
  std::vector<int64_t> offsets_ns;
  for (const TimelineFrame& frame : frames) {
    if (frame.rows[0] && frame.rows[1])
      offsets_ns.push_back(second_ns[*frame.rows[1]] - frame.t_ns);
  }
  pairing.pairs = offsets_ns.size();
  if (pairing.pairs == 0) return pairing;
  pairing.offset_ns = Median(offsets_ns);
  for (int64_t& offset_ns : offsets_ns) offset_ns = std::abs(offset_ns - pairing.offset_ns);
  pairing.spread_ns = Quantile(offsets_ns, 0.9);
  for (TimelineFrame frame : frames) {
    if (!frame.rows[0]) frame.t_ns -= pairing.offset_ns;
    const bool later = pairing.frames.empty() || frame.t_ns > pairing.frames.back().t_ns;
    if (later) pairing.frames.push_back(frame);
  }
  return pairing;
}

}  // namespace rivio::dataset
