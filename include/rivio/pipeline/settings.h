#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "rivio/dataset/options.h"
#include "rivio/estimator/options.h"
#include "rivio/frontend/options.h"
#include "rivio/report/run_report.h"

namespace rivio {

enum class Profile { kDefault, kPaper };
enum class InitChoice { kAuto, kGroundTruth };

/// Ways to make a recording harder than it is. All are off at zero. VisitSettings explains each.
struct PerturbationSettings {
  double imu_noise = 0;
  double start_error = 0;
  double yaw_sigma_deg = 0;
  double track_loss = 0;
  double pixel_noise_px = 0;
  double blackout_s = 0;

  bool operator==(const PerturbationSettings&) const = default;
};

/// All that a settings file or `--set` can change.
struct Settings {
  Profile profile = Profile::kDefault;
  CameraChoice cameras = CameraChoice::kAuto;
  InitChoice init = InitChoice::kAuto;
  DatasetSettings dataset;
  FrontendOptions frontend;
  EstimatorOptions estimator;
  bool adapt = true;
  PerturbationSettings hardship = {};
};

Settings SettingsOfProfile(Profile profile);

/// `profile`, `cameras`, `init`, the lists of the three areas, and the perturbations.
void VisitSettings(Settings& settings, SettingVisitor& visitor);

/// Every setting by its key, as reports hold them.
SettingValues ValuesOf(Settings settings);
SettingValues ValuesOf(DatasetSettings settings);
SettingValues ValuesOf(FrontendOptions options);
SettingValues ValuesOf(EstimatorOptions options);

/// Values for one key, as the user wrote them. More than one makes a sweep.
struct Assignment {
  std::string key;
  std::vector<std::string> values;
  std::string origin;  ///< The file or flag, for messages.
};

/// "KEY=VALUE", or "KEY=VALUE,VALUE" for a sweep. Throws InputError.
Assignment ParseAssignment(std::string_view text, const std::string& origin);

/// A JSON object with dotted or nested keys, whose lists make a sweep. Throws InputError.
std::vector<Assignment> ReadSettingsFile(const std::filesystem::path& file);

/// One point of a sweep. Without lists there is a single one, which has no name.
struct SettingsVariant {
  Variant variant;
  Settings settings;
};

using ProfileDefaults = std::function<Settings(Profile)>;

inline constexpr size_t kMaxVariants = 10'000;

/// Every combination of the values, each applied on top of its profile. A later assignment to a
/// key replaces an earlier one. Throws InputError for an unknown key or a bad value.
std::vector<SettingsVariant> ExpandSweep(std::span<const Assignment> assignments,
                                         const ProfileDefaults& defaults = SettingsOfProfile);

/// Marks the variant of a sweep in which every varied setting has its default, and appends it if
/// the grid lacks it.
void AddDefaultVariant(std::span<const Assignment> assignments,
                       std::vector<SettingsVariant>& variants);

/// ExpandSweep, for commands that cannot sweep: a list is an InputError.
Settings ResolveSettings(std::span<const Assignment> assignments,
                         const ProfileDefaults& defaults = SettingsOfProfile);

/// The JSON Schema of settings files.
std::string SettingsSchema();

/// Every key with its defaults, limits and meaning, in Markdown.
std::string SettingsTable();

}  // namespace rivio
