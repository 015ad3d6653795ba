#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "common/json/json.h"
#include "pipeline/settings/setting_catalogue.h"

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

/// An object that allows each key in every spelling: dotted, nested, or a mix of the two.
Json SchemaOfGroup(const Json& keys) {
  Json groups = Json::object();
  for (const auto& entry : keys.items()) {
    const std::string& key = entry.key();
    for (size_t dot = key.find('.'); dot != std::string::npos; dot = key.find('.', dot + 1)) {
      groups[key.substr(0, dot)][key.substr(dot + 1)] = entry.value();
    }
  }
  Json properties = keys;
  for (const auto& entry : groups.items()) {
    // A name may be both a setting and a group of them.
    Json& property = properties[entry.key()];
    const Json group = SchemaOfGroup(entry.value());
    const bool is_setting = !property.is_null();
    property = is_setting ? Json{{"anyOf", Json::array({property, group})}} : group;
    property["description"] = fmt::format(
        "{} whose keys begin with \"{}.\", without that beginning.",
        is_setting ? "The setting of this name, or those" : "The settings", entry.key());
  }
  return {{"type", "object"}, {"additionalProperties", false}, {"properties", properties}};
}

}  // namespace

std::string SettingsSchema() {
  Json schema = {{"$schema", "https://json-schema.org/draft/2020-12/schema"},
                 {"title", "rivio settings"},
                 {"description", "A file for --config. A list of values makes a sweep."}};
  Json keys = {
      {"$schema", {{"description", "Where an editor finds this schema."}, {"type", "string"}}},
      {"schema_version",
       {{"description", "The version of this format."}, {"const", kSchemaVersion}}}};
  for (const SettingDescription& setting : DescribeSettings({})) {
    schema["$defs"][setting.key] = SchemaOfValueOrList(setting);
    keys[setting.key] = {{"$ref", "#/$defs/" + setting.key}};
  }
  schema.update(SchemaOfGroup(keys));
  return FormatJson(schema);
}

std::string SettingsText() {
  const SettingValues paper = ValuesOf(SettingsOfProfile(Profile::kPaper));
  std::string text;
  for (const SettingDescription& setting : DescribeSettings({})) {
    const SettingValue& in_paper = paper.at(setting.key);
    text += fmt::format(
        "{} = {} ({}{})\n  {}\n", setting.key, FormatSetting(setting.value), AllowedValues(setting),
        in_paper == setting.value ? "" : "; paper profile: " + FormatSetting(in_paper),
        setting.help);
  }
  return text;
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
