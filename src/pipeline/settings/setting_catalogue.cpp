#include "pipeline/settings/setting_catalogue.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/text/nearest_name.h"
#include "common/text/numbers.h"
#include "pipeline/stages/perturbations.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

class SettingDescriber final : public SettingVisitor {
 public:
  void Flag(std::string_view key, bool& value, std::string_view help) override {
    Add(key, value, 0, 0, help);
  }
  void Integer(std::string_view key, int& value, int min, int max, std::string_view help) override {
    Add(key, int64_t{value}, min, max, help);
  }
  void Number(std::string_view key, double& value, double min, double max,
              std::string_view help) override {
    Add(key, value, min, max, help);
  }
  void Choice(std::string_view key, std::string& value, std::span<const std::string_view> choices,
              std::string_view help) override {
    Add(key, value, 0, 0, help);
    settings.back().choices.assign(choices.begin(), choices.end());
  }

  std::vector<SettingDescription> settings;

 private:
  void Add(std::string_view key, SettingValue value, double min, double max,
           std::string_view help) {
    settings.push_back({std::string(key), std::move(value), min, max, {}, std::string(help)});
  }
};

class SettingAssigner final : public SettingVisitor {
 public:
  explicit SettingAssigner(const SettingValues& values) : values_(values) {}

  void Flag(std::string_view key, bool& value, std::string_view /*help*/) override {
    Assign<bool>(key, value);
  }
  void Integer(std::string_view key, int& value, int /*min*/, int /*max*/,
               std::string_view /*help*/) override {
    Assign<int64_t>(key, value);
  }
  void Number(std::string_view key, double& value, double /*min*/, double /*max*/,
              std::string_view /*help*/) override {
    Assign<double>(key, value);
  }
  void Choice(std::string_view key, std::string& value,
              std::span<const std::string_view> /*choices*/, std::string_view /*help*/) override {
    Assign<std::string>(key, value);
  }

 private:
  template <typename Stored, typename Field>
  void Assign(std::string_view key, Field& field) const {
    const auto found = values_.find(std::string(key));
    if (found != values_.end()) field = static_cast<Field>(std::get<Stored>(found->second));
  }

  const SettingValues& values_;
};

/// `names` are in the order of the enumerators.
template <typename Enum>
void VisitEnum(SettingVisitor& visitor, std::string_view key, Enum& value,
               std::span<const std::string_view> names, std::string_view help) {
  std::string name(names[static_cast<size_t>(value)]);
  visitor.Choice(key, name, names, help);
  value = static_cast<Enum>(std::ranges::find(names, name) - names.begin());
}

template <typename Options>
SettingValues CollectSettingValues(Options& options) {
  SettingDescriber describer;
  VisitSettings(options, describer);
  SettingValues values;
  for (const SettingDescription& setting : describer.settings) values[setting.key] = setting.value;
  return values;
}

std::optional<SettingValue> ReadSettingValue(const SettingDescription& setting,
                                             const std::string& text) {
  if (std::holds_alternative<std::string>(setting.value)) {
    if (std::ranges::find(setting.choices, text) == setting.choices.end()) return std::nullopt;
    return text;
  }
  if (std::holds_alternative<bool>(setting.value)) {
    if (text == "true" || text == "on" || text == "yes" || text == "1") return true;
    if (text == "false" || text == "off" || text == "no" || text == "0") return false;
    return std::nullopt;
  }
  const double number = ParsePlainNumber<double>(text).value_or(NAN);
  const bool in_range = number >= setting.min && number <= setting.max;  // NaN is not.
  if (!in_range) return std::nullopt;
  if (std::holds_alternative<double>(setting.value)) return number;
  if (number != std::floor(number)) return std::nullopt;
  return static_cast<int64_t>(number);
}

}  // namespace

Settings SettingsOfProfile(Profile profile) {
  Settings settings;
  settings.profile = profile;
  if (profile == Profile::kPaper) {
    settings.cameras = CameraChoice::kMono;
    settings.adapt = false;
    settings.frontend = PaperFrontendOptions();
    settings.estimator = PaperEstimatorOptions();
  }
  return settings;
}

void VisitSettings(Settings& settings, SettingVisitor& visitor) {
  static constexpr std::array<std::string_view, 2> kProfiles = {"default", "paper"};
  static constexpr std::array<std::string_view, 3> kCameras = {"auto", "mono", "stereo"};
  static constexpr std::array<std::string_view, 2> kInits = {"auto", "groundtruth"};
  VisitEnum(visitor, "profile", settings.profile, kProfiles,
            "The defaults of all other settings; paper is the algorithm as published.");
  VisitEnum(visitor, "cameras", settings.cameras, kCameras,
            "Auto is stereo where there is a second camera.");
  VisitEnum(visitor, "init", settings.init, kInits,
            "Where the first state comes from; auto uses the sensors alone.");
  visitor.Flag(
      "adapt", settings.adapt,
      "Survey the recording first, and use what it shows where that contradicts what is given.");
  VisitSettings(settings.dataset, visitor);
  VisitSettings(settings.frontend, visitor);
  VisitSettings(settings.estimator, visitor);
  VisitSettings(settings.hardship, visitor);
}

SettingValues ValuesOf(Settings settings) {
  return CollectSettingValues(settings);
}

SettingValues ValuesOf(DatasetSettings settings) {
  return CollectSettingValues(settings);
}

SettingValues ValuesOf(FrontendOptions options) {
  return CollectSettingValues(options);
}

SettingValues ValuesOf(EstimatorOptions options) {
  return CollectSettingValues(options);
}

std::vector<SettingDescription> DescribeSettings(Settings settings) {
  SettingDescriber describer;
  VisitSettings(settings, describer);
  return std::move(describer.settings);
}

SettingValue ParseSettingValue(const SettingDescription& setting, const std::string& text) {
  if (std::optional<SettingValue> value = ReadSettingValue(setting, text)) return *value;
  const std::string hint =
      setting.choices.empty()
          ? ""
          : fmt::format(" Did you mean '{}'?", NearestName(text, setting.choices));
  throw InputError(
      fmt::format("{} must be {}, not '{}'.{}", setting.key, AllowedValues(setting), text, hint));
}

std::string AllowedValues(const SettingDescription& setting) {
  if (std::holds_alternative<bool>(setting.value)) return "true or false";
  if (!setting.choices.empty()) return fmt::format("one of {}", fmt::join(setting.choices, ", "));
  return fmt::format("a {} from {:g} to {:g}",
                     std::holds_alternative<double>(setting.value) ? "number" : "whole number",
                     setting.min, setting.max);
}

void AssignSettings(const SettingValues& values, Settings& settings) {
  SettingAssigner assigner(values);
  VisitSettings(settings, assigner);
}

}  // namespace rivio
