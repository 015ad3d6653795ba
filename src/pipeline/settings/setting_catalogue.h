#pragma once

#include <string>
#include <vector>

#include "rivio/pipeline/settings.h"

namespace rivio {

/// All that a visitor is told about one setting. The type of `value` is the setting's.
struct SettingDescription {
  std::string key;
  SettingValue value;
  double min = 0;  ///< For numbers.
  double max = 0;
  std::vector<std::string> choices;  ///< For text.
  std::string help;
};

/// In the order of VisitSettings.
std::vector<SettingDescription> DescribeSettings(Settings settings);

/// Throws InputError, saying what the setting takes, unless `text` is such a value.
SettingValue ParseSettingValue(const SettingDescription& setting, const std::string& text);

/// As in "a whole number from 2 to 30".
std::string AllowedValues(const SettingDescription& setting);

/// `values` came from ParseSettingValue.
void AssignSettings(const SettingValues& values, Settings& settings);

/// What SettingsTable holds, as a list for a terminal.
std::string SettingsText();

}  // namespace rivio
