#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace rivio {

/// `std` divides by n.
struct Statistics {
  double rmse = 0;
  double mean = 0;
  double median = 0;
  double std = 0;
  double min = 0;
  double max = 0;
};

/// `values` is not empty.
Statistics Summarise(std::vector<double> values);

/// The absolute pose error. Its translation part is also called ATE, the absolute trajectory error
/// (Sturm et al., IROS 2012).
struct ApeResult {
  Statistics translation_m;
  std::optional<Statistics> rotation_deg;  ///< Withheld when a trajectory has positions only.
};

enum class RpeUnit { kFrames, kMetres, kSeconds };

/// "frames", "m" or "s".
std::string_view Name(RpeUnit unit);

/// Throws InputError, with the nearest name.
RpeUnit ParseRpeUnit(std::string_view name);

/// Which pairs of poses a relative pose error is taken over.
struct RpeSpec {
  double delta = 1;
  RpeUnit unit = RpeUnit::kFrames;
  bool all_pairs = false;             ///< A pair from every pose, instead of pairs end to end.
  bool pairs_from_reference = false;  ///< Metres are measured along the reference.
};

/// `pairs` is never zero: a length without pairs is left out, with a warning.
struct RpeResult {
  RpeSpec spec;
  int64_t pairs = 0;
  Statistics translation_m;
  Statistics rotation_deg;
  /// The lower and the upper quartile. Absent in reports from before they were measured.
  std::optional<std::array<double, 2>> translation_quartiles_m = {};
  std::optional<std::array<double, 2>> rotation_quartiles_deg = {};
};

/// The mean errors over KITTI's segments of 100 to 800 m, each over its length (Geiger et al., CVPR
/// 2012).
struct Drift {
  int64_t segments = 0;
  double translation_percent = 0;
  double rotation_deg_per_100m = 0;
};

/// The share of the scored poses whose position is no farther off than a distance.
struct ShareWithin {
  double distance_m = 0;
  double share = 0;
};

/// The estimate from one reset to the next, aligned by itself.
struct ScoredPart {
  int64_t first_ns = 0;
  int64_t last_ns = 0;
  ApeResult ape;
};

struct Metrics {
  int64_t matched_poses = 0;
  ApeResult ape;
  std::vector<RpeResult> rpe;       ///< Empty when a trajectory has positions only.
  std::optional<Drift> drift = {};  ///< Absent likewise, and on a path under 100 m.
  std::vector<ShareWithin> within = {};
  std::vector<ScoredPart> parts = {};  ///< Empty unless the estimate resets.
};

}  // namespace rivio
