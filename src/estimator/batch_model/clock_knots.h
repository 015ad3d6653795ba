#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace rivio::batch {

/// How long after its stamp an image was taken. That is linear between the knots, and held beyond.
struct ClockKnots {
  /// The offset there is `(1 - share_of_later)` of one knot's and the rest of the other's.
  struct Place {
    int earlier = 0;
    int later = 0;
    double share_of_later = 0;
  };

  std::vector<int64_t> stamps_ns = {0};
  std::vector<double> offsets_s = {0};

  Place PlaceOf(int64_t frame_ns) const {
    const auto after =
        static_cast<int>(std::ranges::upper_bound(stamps_ns, frame_ns) - stamps_ns.begin());
    const int earlier = std::max(after - 1, 0);
    if (after == 0 || after == std::ssize(stamps_ns)) return {earlier, earlier};
    return {earlier, after,
            static_cast<double>(frame_ns - stamps_ns[earlier]) /
                static_cast<double>(stamps_ns[after] - stamps_ns[earlier])};
  }

  double OffsetS(int64_t frame_ns) const {
    const auto [earlier, later, share] = PlaceOf(frame_ns);
    return (1 - share) * offsets_s[earlier] + share * offsets_s[later];
  }
};

}  // namespace rivio::batch
