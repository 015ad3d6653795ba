#include "rivio/comparison/run_facts.h"

#include <fmt/core.h>
#include <array>

namespace rivio {

std::string FormatSetting(const SettingValue& value) {
  return std::visit([](const auto& held) { return fmt::format("{}", held); }, value);
}

std::string_view Name(RunStatus status) {
  constexpr std::array kNames = {"ok",    "diverged",   "not_initialised",
                                 "error", "incomplete", "no_result"};
  return kNames.at(static_cast<size_t>(status));
}

std::string_view Name(DataKind kind) {
  constexpr std::array kNames = {"real", "hybrid", "simulated"};
  return kNames.at(static_cast<size_t>(kind));
}

}  // namespace rivio
