#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "rivio/report/json.h"
#include "setting_catalogue.h"

namespace rivio {
namespace {

Json SchemaOfOneValue(const SettingDescription& setting) {
  if (std::holds_alternative<bool>(setting.value)) return {{"type", "boolean"}};
  if (std::holds_alternative<std::string>(setting.value)) return {{"enum", setting.choices}};
  if (std::holds_alternative<double>(setting.value)) {
    return {{"type", "number"}, {"minimum", setting.min}, {"maximum", setting.max}};
  }
  return {{"type", "integer"},
          {"minimum", static_cast<int64_t>(setting.min)},
          {"maximum", static_cast<int64_t>(setting.max)}};
}

Json SchemaOfValueOrList(const SettingDescription& setting) {
  const Json one = SchemaOfOneValue(setting);
  const Json list = {{"type", "array"}, {"items", one}, {"minItems", 1}};
  return {{"description", setting.help},
          {"default", std::visit([](const auto& value) { return Json(value); }, setting.value)},
          {"anyOf", Json::array({one, list})}};
}

/// Allows `key` in `group` in every spelling: dotted, nested, or a mix of the two.
void AllowSettingKey(Json& group, const std::string& key, const Json& schema) {
  group["type"] = "object";
  group["additionalProperties"] = false;
  group["properties"][key] = schema;
  for (size_t dot = key.find('.'); dot != std::string::npos; dot = key.find('.', dot + 1)) {
    AllowSettingKey(group["properties"][key.substr(0, dot)], key.substr(dot + 1), schema);
  }
}

}  // namespace

std::string SettingsSchema() {
  Json schema = {{"$schema", "https://json-schema.org/draft/2020-12/schema"},
                 {"title", "rivio settings"},
                 {"description", "A file for --config. A list of values makes a sweep."}};
  AllowSettingKey(schema, "$schema", {{"type", "string"}});
  AllowSettingKey(schema, "schema_version", {{"const", kSchemaVersion}});
  for (const SettingDescription& setting : DescribeSettings({})) {
    schema["$defs"][setting.key] = SchemaOfValueOrList(setting);
    AllowSettingKey(schema, setting.key, {{"$ref", "#/$defs/" + setting.key}});
  }
  return FormatJson(schema);
}

std::string SettingsTable() {
  const SettingValues paper = ValuesOf(SettingsOfProfile(Profile::kPaper));
  std::string table =
      "| Key | Default | Paper profile | Values | Meaning |\n|---|---|---|---|---|\n";
  for (const SettingDescription& setting : DescribeSettings({})) {
    const SettingValue& in_paper = paper.at(setting.key);
    table +=
        fmt::format("| `{}` | {} | {} | {} | {} |\n", setting.key, FormatSetting(setting.value),
                    in_paper == setting.value ? "" : FormatSetting(in_paper),
                    AllowedValues(setting), setting.help);
  }
  return table;
}

}  // namespace rivio
