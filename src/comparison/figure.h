#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rivio/evaluation/metrics.h"

namespace rivio {

/// APE and RPE are root mean squares over a run; NEES is a mean.
enum class Measure {
  kApeTranslation,
  kApeRotation,
  kApePositionYaw,  ///< Translation, aligned in position and yaw only.
  kRmsPosition,     ///< Unaligned, in a Monte Carlo run.
  kRmsOrientation,
  kRpeTranslation,
  kRpeRotation,
  kNeesOrientation,
  kNeesPose,
  kCoverage,
  kTime,
  kAdjustedNeesOrientation,
  kAdjustedNeesPose,
  kNis,               ///< The normalised innovation squared, for each degree of freedom.
  kDriftTranslation,  ///< KITTI's.
  kDriftRotation,
  kShape,          ///< The one error of position that an unscaled reference gives.
  kEstimatorTime,  ///< Without the front-end's, which cached tracks lack.
  // These are for tables alone: see Figure::is_judged.
  kApeSim3,
  kApeOrigin,
  kApeRotationSim3,
  kApeRotationPositionYaw,
  kApeRotationOrigin,
  kLargestError,  ///< Of position, aligned in SE(3).
  kNeesPosition,
  kAdjustedNeesPosition,
};

enum class Aspect { kAccuracy, kConsistency, kCoverage, kTime };

/// One metric that a run is judged by.
struct Figure {
  Measure measure = Measure::kApeTranslation;
  double length = 0;  ///< Of an RPE only.
  RpeUnit length_unit = RpeUnit::kMetres;

  Aspect aspect() const;
  /// If not, it has no part in the gate or the history, and older results may lack it.
  bool is_judged() const { return measure < Measure::kApeSim3; }
  /// What a consistent filter averages; zero for figures that are not NEES or NIS.
  double ideal() const;
  /// For programs, as in "ape_translation_m" or "rpe_rotation_deg_over_4_m".
  std::string Key() const;
  /// For people, as in "Position APE (m)".
  std::string Label() const;
  /// The inverse of Key.
  static std::optional<Figure> OfKey(std::string_view key);
  /// One for each measure, with no length.
  static std::vector<Figure> All();

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the generated comparison.
  auto operator<=>(const Figure&) const = default;
};

/// How much worse a figure may get, however small the spread over seeds. The defaults are also the
/// margins within which two methods are equivalent.
struct Tolerances {
  double accuracy = 0.10;      ///< A share of the baseline's APE or RPE.
  double consistency = 0.25;   ///< A share of the factor between NEES and its ideal.
  double coverage = 0.02;      ///< A share of the frames.
  std::optional<double> time;  ///< A share of the baseline's time. Without it, time is not gated.
  bool allow_fewer_seeds = false;

  /// For time that is not gated, that of accuracy.
  double Of(const Figure& figure) const;
};

/// Nothing is known of another system.
enum class Causality { kUnknown, kOnline, kOffline };

/// What is being judged: a filter or another system, at one point of a sweep.
struct Method {
  std::string filter;
  std::string variant;
  // These describe its runs in one report, and are no part of which method it is.
  Causality causality = Causality::kUnknown;
  bool is_marked_offline = false;  ///< It is offline, beside others that are online.

  std::string Label() const;
  bool operator==(const Method& other) const {
    return filter == other.filter && variant == other.variant;
  }
};

enum class Verdict { kUndecided, kBetter, kWorse, kEquivalent };

/// "undecided", "better", "worse" or "equivalent".
std::string_view Name(Verdict verdict);

}  // namespace rivio
