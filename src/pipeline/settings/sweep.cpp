#include <fmt/core.h>

#include <algorithm>

#include "common/lists.h"
#include "common/text/nearest_name.h"
#include "pipeline/settings/setting_catalogue.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

struct SweepAxis {
  std::string key;
  std::vector<SettingValue> values;
};

SweepAxis CheckedAxis(const Assignment& assignment, std::span<const SettingDescription> known) {
  const SettingDescription& setting =
      known[IndexOfName("setting", assignment.key, Mapped(known, &SettingDescription::key))];
  if (assignment.values.empty() || assignment.values.size() > kMaxVariants) {
    throw InputError(fmt::format("{} needs from 1 to {} values, and has {}.", assignment.key,
                                 kMaxVariants, assignment.values.size()));
  }
  SweepAxis axis = {assignment.key, {}};
  for (const std::string& text : assignment.values) {
    SettingValue value = ParseSettingValue(setting, text);
    if (std::ranges::find(axis.values, value) != axis.values.end()) {
      throw InputError(fmt::format("{} lists {} twice. Remove one.", assignment.key, text));
    }
    axis.values.push_back(std::move(value));
  }
  return axis;
}

/// In the order of VisitSettings, so that the grid does not depend on how it was written, and
/// variants that can share their tracks are neighbours.
std::vector<SweepAxis> CheckedAxes(std::span<const Assignment> assignments) {
  const std::vector<SettingDescription> known = DescribeSettings({});
  std::map<std::string, SweepAxis> latest;
  for (const Assignment& assignment : assignments) {
    try {
      latest[assignment.key] = CheckedAxis(assignment, known);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", assignment.origin, error.what()));
    }
  }
  std::vector<SweepAxis> axes;
  for (const SettingDescription& setting : known) {
    if (latest.contains(setting.key)) axes.push_back(latest[setting.key]);
  }
  return axes;
}

size_t CountVariants(std::span<const SweepAxis> axes) {
  size_t count = 1;
  for (const SweepAxis& axis : axes) {
    count *= axis.values.size();
    if (count > kMaxVariants) {
      throw InputError(fmt::format(
          "the lists of settings make more than {} combinations. Split the sweep.", kMaxVariants));
    }
  }
  return count;
}

void AddToVariant(const std::string& key, const SettingValue& value, Variant& variant) {
  variant.settings[key] = value;
  variant.name +=
      fmt::format("{}{}={}", variant.name.empty() ? "" : ",", key, FormatSetting(value));
}

SettingsVariant VariantAt(size_t index, std::span<const SweepAxis> axes,
                          const ProfileDefaults& defaults) {
  SettingsVariant point;
  SettingValues chosen;
  size_t stride = CountVariants(axes);
  for (const SweepAxis& axis : axes) {
    stride /= axis.values.size();
    const SettingValue& value = axis.values[index / stride % axis.values.size()];
    chosen[axis.key] = value;
    if (axis.values.size() > 1) AddToVariant(axis.key, value, point.variant);
  }
  // The first pass finds the profile, and the second puts the rest on top of it.
  AssignSettings(chosen, point.settings);
  point.settings = defaults(point.settings.profile);
  AssignSettings(chosen, point.settings);
  CheckOptions(point.settings.estimator);
  return point;
}

}  // namespace

std::vector<SettingsVariant> ExpandSweep(std::span<const Assignment> assignments,
                                         const ProfileDefaults& defaults) {
  const std::vector<SweepAxis> axes = CheckedAxes(assignments);
  std::vector<SettingsVariant> variants(CountVariants(axes));
  for (size_t i = 0; i < variants.size(); ++i) variants[i] = VariantAt(i, axes, defaults);
  return variants;
}

void AddDefaultVariant(std::span<const Assignment> assignments,
                       std::vector<SettingsVariant>& variants) {
  if (variants.size() < 2) return;
  const std::vector<SweepAxis> axes = CheckedAxes(assignments);
  std::vector<SweepAxis> fixed = axes;
  std::erase_if(fixed, [](const SweepAxis& axis) { return axis.values.size() > 1; });
  SettingsVariant defaults = VariantAt(0, fixed, SettingsOfProfile);
  const SettingValues values = ValuesOf(defaults.settings);
  for (const SweepAxis& axis : axes) {
    if (axis.values.size() > 1) AddToVariant(axis.key, values.at(axis.key), defaults.variant);
  }
  auto found = std::ranges::find(variants, defaults.variant.name,
                                 [](const SettingsVariant& each) { return each.variant.name; });
  if (found == variants.end()) found = variants.insert(found, std::move(defaults));
  found->variant.is_default = true;
}

Settings ResolveSettings(std::span<const Assignment> assignments, const ProfileDefaults& defaults) {
  const std::vector<SweepAxis> axes = CheckedAxes(assignments);
  for (const SweepAxis& axis : axes) {
    if (axis.values.size() > 1) {
      throw InputError(fmt::format(
          "{} has several values, but only `rivio run` sweeps. Give one value.", axis.key));
    }
  }
  return VariantAt(0, axes, defaults).settings;
}

}  // namespace rivio
