#include "dataset/calibration/yaml_guard.h"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <set>
#include <sstream>

#include "dataset/input_limits.h"
#include "dataset/tables/line_reader.h"
#include "dataset/text.h"
#include "rivio/dataset/problem.h"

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

std::string CheckedYamlText(std::unique_ptr<ByteStream> stream) {
  LineReader lines(std::move(stream));
  std::string text = StandardYamlText(lines);
  try {
    std::istringstream input(text);
    YamlGuard guard;
    YAML::Parser(input).HandleNextDocument(guard);
  } catch (const YAML::Exception& error) {
    throw DatasetError(fmt::format("{}:{}: unusable YAML: {}.", lines.name(), error.mark.line + 1,
                                   Printable(error.msg)),
                       "Check the indentation and brackets at or above that line.");
  }
  return text;
}

}  // namespace rivio::dataset
