#pragma once

#include <span>
#include <string>
#include <string_view>

namespace rivio {

/// Each area lists its settings once, in a `VisitSettings(Options&, SettingVisitor&)` overload.
/// Parsing, validation, reports and the schema are all visitors of those lists.
/// Keys are dotted and carry their unit, as in `filter.pixel_sigma_px`. Limits are inclusive.
class SettingVisitor {
 public:
  virtual ~SettingVisitor() = default;
  virtual void Flag(std::string_view key, bool& value, std::string_view help) = 0;
  virtual void Integer(std::string_view key, int& value, int min, int max,
                       std::string_view help) = 0;
  virtual void Number(std::string_view key, double& value, double min, double max,
                      std::string_view help) = 0;
  virtual void Choice(std::string_view key, std::string& value,
                      std::span<const std::string_view> choices, std::string_view help) = 0;
};

}  // namespace rivio
