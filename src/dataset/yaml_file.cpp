#include "yaml_file.h"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>

#include <cmath>
#include <set>
#include <sstream>

#include "input_limits.h"
#include "line_reader.h"
#include "table_row.h"
#include "text.h"

namespace rivio::dataset {
namespace {

/// Enforces the limits before a document is built, and refuses repeated keys, of which yaml-cpp
/// would silently take the first.
class YamlGuard : public YAML::EventHandler {
 public:
  void OnDocumentStart(const YAML::Mark&) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark&, YAML::anchor_t) override { CountNode(); }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t) override {
    CountNode();
    if (++aliases_ > kMaxYamlAliases) {
      throw YAML::Exception(mark, fmt::format("over the limit of {} aliases", kMaxYamlAliases));
    }
  }
  void OnScalar(const YAML::Mark& mark, const std::string&, YAML::anchor_t,
                const std::string& value) override {
    if (CountNode() && !open_.back().keys.insert(value).second) {
      throw YAML::Exception(mark, fmt::format("the key {} is given twice", Quoted(value)));
    }
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t,
                       YAML::EmitterStyle::value) override {
    Enter(mark, false);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t,
                  YAML::EmitterStyle::value) override {
    Enter(mark, true);
  }
  void OnSequenceEnd() override { open_.pop_back(); }
  void OnMapEnd() override { open_.pop_back(); }

 private:
  struct Collection {
    bool is_map = false;
    size_t nodes = 0;
    std::set<std::string> keys;
  };

  /// Returns whether the node is a key.
  bool CountNode() {
    return !open_.empty() && open_.back().nodes++ % 2 == 0 && open_.back().is_map;
  }

  void Enter(const YAML::Mark& mark, bool is_map) {
    CountNode();
    if (open_.size() == kMaxYamlDepth) {
      throw YAML::Exception(mark, fmt::format("nested past the limit of {} levels", kMaxYamlDepth));
    }
    open_.push_back({is_map, 0, {}});
  }

  std::vector<Collection> open_;
  int aliases_ = 0;
};

/// Keeps every line in its place, for messages.
std::string StandardYamlText(LineReader& lines) {
  std::string text;
  while (const auto raw = lines.Next()) {
    std::string line(*raw);
    ReplaceAll(line, "\xC2\xA0", " ");
    ReplaceAll(line, "\t", "  ");
    const std::string_view content = Trim(line);
    if (!content.empty() && !content.starts_with("%YAML") && !content.starts_with("```")) {
      text += Printable(line);
    }
    text += '\n';
    if (text.size() > kMaxYamlBytes) {
      throw DatasetError(fmt::format("{}: it is over the limit of {} KiB for YAML.", lines.name(),
                                     kMaxYamlBytes / 1024),
                         "Is it the right file?");
    }
  }
  return text;
}

}  // namespace

YamlMap::YamlMap(std::string file, std::string prefix, const YAML::Node& node)
    : file_(std::move(file)), prefix_(std::move(prefix)), node_(node) {}

YamlMap YamlMap::Load(std::unique_ptr<ByteStream> stream) {
  LineReader lines(std::move(stream));
  const std::string text = StandardYamlText(lines);
  try {
    std::istringstream input(text);
    YamlGuard guard;
    YAML::Parser(input).HandleNextDocument(guard);
    const YAML::Node root = YAML::Load(text);
    if (root.IsMap()) return {lines.name(), "", root};
    throw DatasetError(
        fmt::format("{}: {}.", lines.name(),
                    root.IsNull() ? "the file is empty" : "it holds no 'key: value'"),
        "Give an ASL sensor.yaml or a Kalibr file.");
  } catch (const YAML::Exception& error) {
    throw DatasetError(fmt::format("{}:{}: unusable YAML: {}.", lines.name(), error.mark.line + 1,
                                   Printable(error.msg)),
                       "Check the indentation and brackets at or above that line.");
  }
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
