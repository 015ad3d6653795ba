#include "dataset/calibration/yaml_file.h"

#include <fmt/core.h>

#include <cmath>

#include "dataset/calibration/yaml_guard.h"
#include "dataset/input_limits.h"
#include "dataset/tables/table_row.h"
#include "dataset/text.h"

namespace rivio::dataset {

YamlMap::YamlMap(std::string file, std::string prefix, const YAML::Node& node)
    : file_(std::move(file)), prefix_(std::move(prefix)), node_(node) {}

YamlMap YamlMap::Load(std::unique_ptr<ByteStream> stream) {
  const std::string name = stream->name();
  const YAML::Node root = YAML::Load(CheckedYamlText(std::move(stream)));
  if (root.IsMap()) return {name, "", root};
  throw DatasetError(fmt::format("{}: {}.", name,
                                 root.IsNull() ? "the file is empty" : "it holds no 'key: value'"),
                     "Give an ASL sensor.yaml or a Kalibr file.");
}

bool YamlMap::Has(const std::string& key) const {
  const YAML::Node value = node_[key];
  return value.IsDefined() && !value.IsNull();
}

std::vector<std::string> YamlMap::Keys() const {
  std::vector<std::string> keys;
  for (const auto& entry : node_) {
    if (entry.first.IsScalar()) keys.push_back(entry.first.Scalar());
  }
  return keys;
}

std::optional<YamlMap> YamlMap::Child(const std::string& key) const {
  if (!Has(key) || !node_[key].IsMap()) return std::nullopt;
  return YamlMap(file_, prefix_ + key + ".", node_[key]);
}

YAML::Node YamlMap::Required(const std::string& key) const {
  if (!Has(key)) Fail(key, "the key is missing or empty.", "Add it, with a space after the colon.");
  return node_[key];
}

std::string YamlMap::Text(const std::string& key) const {
  const YAML::Node value = Required(key);
  if (!value.IsScalar()) Fail(key, "expected a word, found a list or mapping.", "Mend the value.");
  return value.Scalar();
}

double YamlMap::NumberIn(const YAML::Node& node, const std::string& key) const {
  const auto number = node.IsScalar() ? ParseNumber(Trim(node.Scalar())) : std::nullopt;
  if (!number || !(std::abs(*number) <= kMaxTableNumber)) {
    Fail(key,
         fmt::format("expected a finite number, found {}.",
                     node.IsScalar() ? Quoted(node.Scalar()) : "none"),
         "Write numbers as in -1234.5, with commas between those of a list.");
  }
  return *number;
}

double YamlMap::Number(const std::string& key) const {
  return NumberIn(Required(key), key);
}

std::vector<double> YamlMap::Numbers(const std::string& key) const {
  if (const auto matrix = Child(key)) return matrix->Numbers("data");
  const YAML::Node list = Required(key);
  if (!list.IsSequence()) Fail(key, "expected a list of numbers.", "Write it as in [1.0, 2.0].");
  std::vector<double> numbers;
  for (const YAML::Node& item : list) {
    if (!item.IsSequence()) {
      numbers.push_back(NumberIn(item, key));
      continue;
    }
    for (const YAML::Node& inner : item) numbers.push_back(NumberIn(inner, key));
  }
  return numbers;
}

Problem YamlMap::Describe(const std::string& key, std::string_view cause, std::string cure) const {
  const std::string line = Has(key) ? fmt::format(":{}", node_[key].Mark().line + 1) : "";
  return {fmt::format("{}{}: {}: {}", file_, line, Printable(prefix_ + key), cause),
          std::move(cure)};
}

void YamlMap::Fail(const std::string& key, std::string_view cause, std::string cure) const {
  throw DatasetError(Describe(key, cause, std::move(cure)));
}

}  // namespace rivio::dataset
