#include "comparison/notices.h"

#include <fmt/core.h>

#include <vector>

#include "common/text/display.h"

namespace rivio {

std::optional<std::string> PerturbationNotice(const SettingValues& settings) {
  std::vector<std::string> given;
  for (const auto& [key, value] : settings) {
    const bool is_off = value == SettingValue(0.0) || value == SettingValue(int64_t{0});
    if (!key.starts_with("hardship.") || is_off) continue;
    given.push_back(fmt::format("{}={}", key, FormatSetting(value)));
  }
  if (given.empty()) return std::nullopt;
  return fmt::format(
      "The data was made harder on purpose ({}), so these are not the results of the data as it "
      "is.",
      JoinText(given, ", "));
}

}  // namespace rivio
