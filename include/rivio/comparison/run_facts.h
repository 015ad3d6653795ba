#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace rivio {

// What comparisons need to know of a report beside its metrics.

using SettingValue = std::variant<bool, int64_t, double, std::string>;

/// Values by dotted key, as in `filter.pixel_sigma_px`.
using SettingValues = std::map<std::string, SettingValue>;

/// As a user would type it.
std::string FormatSetting(const SettingValue& value);

/// The settings that the user named, each with its value or, in a sweep, its values.
using GivenSettings = std::map<std::string, std::vector<std::string>>;

/// A point of a sweep's grid.
struct Variant {
  std::string name;         ///< As in "filter.window=8".
  SettingValues settings;   ///< Only those that the sweep varies.
  bool is_default = false;  ///< They all have their defaults. The others are judged against it.
};

/// Hybrid data is a recorded IMU log with rendered images.
enum class DataKind { kReal, kHybrid, kSimulated };

/// "real", "hybrid" or "simulated".
std::string_view Name(DataKind kind);

/// What made a report.
struct Provenance {
  std::string version;
  std::string commit;  ///< "unknown" for a build from outside a git checkout.
  std::string label;   ///< The user's own name for the report. May be empty.
};

/// kNoResult is another system's own failure, and kError one of the input or of rivio.
enum class RunStatus { kOk, kDiverged, kNotInitialised, kError, kIncomplete, kNoResult };

/// "ok", "diverged", "not_initialised", "error", "incomplete" or "no_result".
std::string_view Name(RunStatus status);

/// Each is empty where the input is absent or could not be read.
struct InputFingerprints {
  std::string recording;     ///< Reports that differ in this cannot be compared.
  std::string ground_truth;  ///< Nor in this.
  std::string calibration;   ///< A difference is listed.
  std::string tracks;        ///< Of a tracks file. A difference is listed.
  // Reports from before these two existed lack them, and are then compared without them.
  /// For each camera, of the pixels of the frames that were run. Empty with a tracks file.
  std::vector<std::string> images = {};
  std::string ground_truth_sensor = {};  ///< Of where the reference's sensor sits on the rig.
};

}  // namespace rivio
