#pragma once

#include <algorithm>
#include <span>
#include <stdexcept>
#include <vector>

#include "estimator/imu/local_noise.h"

namespace rivio {

/// The IMU samples that were handed over, for as long as they are needed.
class ImuHistory {
 public:
  void Add(std::span<const ImuSample> samples) {
    for (const ImuSample& sample : samples) {
      if (!samples_.empty() && sample.t_ns <= samples_.back().t_ns) {
        throw std::invalid_argument("IMU samples must come in time order");
      }
      samples_.push_back(sample);
    }
  }

  /// Some earlier samples stay, which show the log's usual step.
  void ForgetBefore(int64_t t_ns) {
    const auto spent = std::ranges::upper_bound(samples_, t_ns, {}, &ImuSample::t_ns) -
                       samples_.begin() - kImuHistorySamples;
    // Dropping only once half are spent keeps this linear when the whole log is given at once.
    if (2 * spent > std::ssize(samples_))
      samples_ = std::vector(samples_.begin() + spent, samples_.end());
  }

  std::span<const ImuSample> samples() const { return samples_; }

 private:
  std::vector<ImuSample> samples_;
};

}  // namespace rivio
