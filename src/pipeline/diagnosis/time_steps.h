#pragma once

#include <algorithm>
#include <cstdint>

#include "common/time.h"
#include "rivio/dataset/sequence.h"

namespace rivio {

/// Equal steps over a sequence, from its first frame on.
class TimeSteps {
 public:
  TimeSteps(const SequenceData& data, int64_t most_steps, int64_t least_step_ns)
      : origin_ns_(data.frames.front().t_ns),
        span_ns_(data.frames.back().t_ns - origin_ns_),
        step_ns_(std::max(least_step_ns, span_ns_ / most_steps + 1)) {}

  size_t count() const { return span_ns_ / step_ns_ + 1; }
  /// The nearest one for a time outside them all.
  size_t StepOf(int64_t t_ns) const {
    return std::clamp(t_ns - origin_ns_, {}, span_ns_) / step_ns_;
  }
  double SecondsOf(int64_t t_ns) const { return ToSeconds(t_ns - origin_ns_); }
  double MiddleS(size_t step) const {
    const int64_t from_ns = static_cast<int64_t>(step) * step_ns_;
    return ToSeconds(from_ns + std::min(from_ns + step_ns_, span_ns_)) / 2;
  }

 private:
  int64_t origin_ns_;
  int64_t span_ns_;
  int64_t step_ns_;
};

/// Each has a point in the curves of a diagnosis.
inline TimeSteps CurveSteps(const SequenceData& data) {
  return {data, 160, 200'000'000};
}

/// The first frame of each is kept, to be shown with its features.
inline TimeSteps StripSteps(const SequenceData& data) {
  return {data, 100, 2'000'000'000};
}

}  // namespace rivio
