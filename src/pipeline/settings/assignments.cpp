#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>

#include "common/json/json.h"
#include "common/lists.h"
#include "common/text/strings.h"
#include "rivio/common/error.h"
#include "rivio/pipeline/settings.h"

namespace rivio {
namespace {

std::string Unwrapped(std::string_view text) {
  constexpr std::string_view kWrapping = " \t\"[]";
  const size_t first = text.find_first_not_of(kWrapping);
  if (first == std::string_view::npos) return "";
  return std::string(text.substr(first, text.find_last_not_of(kWrapping) - first + 1));
}

std::string AsTyped(const Json& value) {
  return value.is_string() ? value.get<std::string>() : value.dump();
}

void FlattenSettings(const Json& group, const std::string& prefix, const std::string& origin,
                     std::vector<Assignment>& assignments) {
  for (const auto& entry : group.items()) {
    const std::string key = prefix + entry.key();
    if (entry.value().is_object()) {
      FlattenSettings(entry.value(), key + ".", origin, assignments);
      continue;
    }
    const Json& value = entry.value();
    assignments.push_back(
        {key, value.is_array() ? Mapped(value, AsTyped) : std::vector{AsTyped(value)}, origin});
  }
}

}  // namespace

Assignment ParseAssignment(std::string_view text, const std::string& origin) {
  const size_t separator = text.find('=');
  if (separator == std::string_view::npos) {
    throw InputError(fmt::format("expected KEY=VALUE, found '{}'", text));
  }
  return {Unwrapped(text.substr(0, separator)),
          Mapped(SplitAt(text.substr(separator + 1), ","), Unwrapped), origin};
}

std::vector<Assignment> ReadSettingsFile(const std::filesystem::path& file) {
  Json document = ReadJsonFile(file);
  const std::string origin = file.string();
  if (!document.is_object()) {
    throw InputError(origin + R"(: expected a JSON object, such as {"cameras": "mono"}.)");
  }
  if (document.contains("schema_version") && document["schema_version"] != kSchemaVersion) {
    throw InputError(fmt::format("{}: schema_version is {}, and this rivio reads {}. Update rivio.",
                                 origin, document["schema_version"].dump(), kSchemaVersion));
  }
  document.erase("schema_version");
  document.erase("$schema");

  std::vector<Assignment> assignments;
  FlattenSettings(document, "", origin, assignments);
  std::set<std::string> keys;
  for (const Assignment& assignment : assignments) {
    if (!keys.insert(assignment.key).second) {
      throw InputError(fmt::format("{}: {} is given twice. Remove one.", origin, assignment.key));
    }
  }
  return assignments;
}

}  // namespace rivio
