#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>

namespace rivio {

using SettingValue = std::variant<bool, int64_t, double, std::string>;

/// Values by dotted key, as in `filter.pixel_sigma_px`.
using SettingValues = std::map<std::string, SettingValue>;

/// As a user would type it.
std::string FormatSetting(const SettingValue& value);

/// What made a report.
struct Provenance {
  std::string version;
  std::string commit;  ///< "unknown" for a build from outside a git checkout.
  std::string label;   ///< The user's own name for the report. May be empty.
};

/// The version and commit of this build.
Provenance ThisBuild(std::string label = {});

/// All that differs between two makings of the same report.
struct ProcessTiming {
  std::string created_utc;  ///< As in "2025-03-14T09:26:53Z".
  double wall_s = 0;
  double cpu_s = 0;
  double peak_memory_mb = 0;
  int threads = 0;
};

/// Adds the date and this process's CPU time and peak memory so far.
ProcessTiming MeasureProcess(double wall_s, int threads);

}  // namespace rivio
