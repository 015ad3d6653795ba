#include "report/json/json_archive.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <nlohmann/json.hpp>

#include "common/text/display.h"
#include "rivio/common/error.h"

namespace rivio {

JsonWriter JsonWriter::Fragment(Plots plots) {
  auto document = std::make_shared<Json>();
  JsonWriter writer(*document, plots);
  writer.document_ = std::move(document);
  writer.BeginObject();
  return writer;
}

JsonWriter JsonWriter::Document(std::string_view kind, Plots plots) {
  JsonWriter writer = Fragment(plots);
  writer("schema_version", kSchemaVersion);
  writer("kind", std::string(kind));
  return writer;
}

JsonWriter JsonWriter::Object(std::string_view key) {
  JsonWriter object = Member(key);
  object.BeginObject();
  return object;
}

std::string JsonWriter::Text(JsonLayout layout) const {
  return FormatJson(*json_, layout);
}

JsonWriter JsonWriter::Member(std::string_view key) {
  return {(*json_)[std::string(key)], plots_};
}

JsonWriter JsonWriter::Item(size_t index) {
  return {json_->get_ref<Json::array_t&>()[index], plots_};
}

void JsonWriter::BeginObject() {
  // An ordered object copies its values, deeply, whenever it grows.
  *json_ = Json(Json::value_t::object);
  json_->get_ref<Json::object_t&>().reserve(24);
}

void JsonWriter::BeginList(size_t size) {
  *json_ = Json::array_t(size);
}

void JsonWriter::WriteText(std::string_view text) {
  *json_ = WithoutAbsolutePaths(text);
}

void JsonWriter::WritePlain(bool value) {
  *json_ = value;
}

void JsonWriter::WritePlain(int value) {
  *json_ = value;
}

void JsonWriter::WritePlain(int64_t value) {
  *json_ = value;
}

void JsonWriter::WritePlain(uint64_t value) {
  *json_ = value;
}

void JsonWriter::WritePlain(double value) {
  *json_ = value;
}

void JsonWriter::WritePlain(const SettingValue& value) {
  std::visit([this](const auto& held) { Write(held); }, value);
}

std::string KindOf(const Json& document) {
  if (!document.is_object() || !document.contains("schema_version")) return "";
  if (const auto kind = document.find("kind"); kind != document.end() && kind->is_string()) {
    return kind->get<std::string>();
  }
  return document.contains("runs") ? "run" : "";
}

JsonReader::JsonReader(const Json& document, std::string source, std::string_view kind)
    : json_(&document), source_(std::move(source)) {
  int version = 0;
  (*this)("schema_version", version);
  if (version > kSchemaVersion) {
    throw InputError(
        fmt::format("{}: has schema_version {}, and this rivio reads up to {}. Use a newer rivio.",
                    source_, version, kSchemaVersion));
  }
  if (const std::string found = KindOf(document); found != kind || version < 1) {
    throw InputError(fmt::format(
        "{}: is {}, not a report of `rivio {}`. Name the report.json that it wrote, or its folder.",
        source_, found.empty() || version < 1 ? "some other JSON" : "of kind " + PlainText(found),
        kind));
  }
}

const Json* JsonReader::Find(const char* key) const {
  const auto found = json_->find(key);
  return found == json_->end() ? nullptr : &*found;
}

void JsonReader::RequireKey(const char* key) const {
  if (Find(key) == nullptr) Refuse(fmt::format("the key '{}'", key));
}

bool JsonReader::IsNull() const {
  return json_->is_null();
}

/// Tools that hold every number as a double, such as jq 1.6, write large ones with an exponent.
bool JsonReader::IsWhole(double least) const {
  const auto* value = json_->get_ptr<const double*>();
  return value != nullptr && *value == std::floor(*value) && *value >= least && *value < 0x1p63;
}

size_t JsonReader::ObjectSize() const {
  if (!json_->is_object()) Refuse("an object");
  return json_->size();
}

size_t JsonReader::ListSize(size_t required) const {
  if (!json_->is_array()) Refuse("a list");
  if (required > 0 && json_->size() != required) Refuse(fmt::format("a list of {}", required));
  return json_->size();
}

JsonReader JsonReader::Child(size_t index) const {
  if (json_->is_array()) return {(*json_)[index], *this, {}, index};
  const auto& [key, member] = json_->get_ref<const Json::object_t&>().data()[index];
  return {member, *this, key};
}

void JsonReader::ReadPlain(bool& value) const {
  if (!json_->is_boolean()) Refuse("true or false");
  value = json_->get<bool>();
}

void JsonReader::ReadPlain(int& value) const {
  int64_t wide = 0;
  ReadPlain(wide);
  if (!std::in_range<int>(wide)) Refuse("a smaller number");
  value = static_cast<int>(wide);
}

void JsonReader::ReadPlain(int64_t& value) const {
  if (!json_->is_number_integer() && !IsWhole(-0x1p63)) Refuse("a whole number");
  value = json_->get<int64_t>();
}

void JsonReader::ReadPlain(uint64_t& value) const {
  if (!json_->is_number_unsigned() && !IsWhole(0)) Refuse("a whole number from 0");
  value = json_->get<uint64_t>();
}

void JsonReader::ReadPlain(double& value) const {
  if (!json_->is_number() && !json_->is_null()) Refuse("a number");
  value = json_->is_null() ? std::numeric_limits<double>::quiet_NaN() : json_->get<double>();
}

void JsonReader::ReadPlain(std::string& value) const {
  if (!json_->is_string() && !json_->is_null()) Refuse("a string");
  value = json_->is_null() ? "" : json_->get<std::string>();
}

void JsonReader::ReadPlain(SettingValue& value) const {
  if (json_->is_boolean()) {
    value = json_->get<bool>();
  } else if (json_->is_number_integer()) {
    value = json_->get<int64_t>();
  } else if (json_->is_number()) {
    value = json_->get<double>();
  } else {
    ReadPlain(value.emplace<std::string>());
  }
}

size_t JsonReader::ReadChoice(const std::vector<std::string_view>& names) const {
  std::string name;
  ReadPlain(name);
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) {
    Refuse("one of " + JoinText(std::vector<std::string>(names.begin(), names.end()), ", "));
  }
  return static_cast<size_t>(found - names.begin());
}

std::string JsonReader::Place() const {
  if (parent_ == nullptr) return source_ + ": ";
  return parent_->Place() + (key_.empty() ? fmt::format("[{}]", index_) : "." + PlainText(key_));
}

void JsonReader::Refuse(const std::string& expected) const {
  const std::string found = json_->is_primitive()
                                ? PlainText(json_->dump().substr(0, 40))
                                : (json_->is_array() ? "a list" : "an object without it");
  throw InputError(fmt::format("{}{}: expected {}, found {}. Was the report edited? Make it again.",
                               Place(), parent_ == nullptr ? "." : "", expected, found));
}

}  // namespace rivio
