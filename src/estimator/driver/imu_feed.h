#pragma once

#include <algorithm>
#include <limits>
#include <span>

#include "rivio/geometry/measurements.h"

namespace rivio {

/// Online, a frame is given with the IMU's samples up to this long after it, and with no later
/// one. That covers the smoothing of the gyroscope, with 40 ms left for a time offset.
inline constexpr int64_t kOnlineLatencyNs = 140'000'000;

/// Hands an IMU log out as the frames call for it. It is all that reads ahead in the log, so what
/// it has handed out bounds what any pose can rest on.
class ImuFeed {
 public:
  /// `log` must outlive the feed.
  ImuFeed(std::span<const ImuSample> log, bool online) : log_(log), online_(online) {}

  /// The samples that come before this frame does, and that no earlier call gave. A run that begins
  /// deep in a long log needs only what shortly precedes it, and would copy all the rest.
  std::span<const ImuSample> Before(int64_t frame_ns) {
    constexpr int64_t kOfflineLeadNs = 500'000'000;
    constexpr int64_t kLongestPastNs = 60'000'000'000;
    if (given_ == 0) {
      const auto recent =
          std::ranges::upper_bound(log_, frame_ns - kLongestPastNs, {}, &ImuSample::t_ns);
      given_ = static_cast<size_t>(std::max<std::ptrdiff_t>(recent - log_.begin() - 1, 0));
    }
    const size_t first = given_;
    const int64_t until_ns = frame_ns + (online_ ? kOnlineLatencyNs : kOfflineLeadNs);
    // Offline there is time to wait for the far side of a gap.
    const auto is_due = [&](size_t i) {
      return online_ ? log_[i].t_ns <= until_ns : i == 0 || log_[i - 1].t_ns <= until_ns;
    };
    while (given_ < log_.size() && is_due(given_)) ++given_;
    latest_ns_ = given_ > 0 ? std::max(frame_ns, log_[given_ - 1].t_ns) : frame_ns;
    return log_.subspan(first, given_ - first);
  }

  std::span<const ImuSample> given() const { return log_.first(given_); }
  /// The stamp of the latest frame or sample so far.
  int64_t latest_ns() const { return latest_ns_; }

 private:
  std::span<const ImuSample> log_;
  bool online_;
  size_t given_ = 0;
  int64_t latest_ns_ = std::numeric_limits<int64_t>::min();
};

}  // namespace rivio
