#include "common/yaml/yaml_document.h"

#include <fmt/core.h>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <set>
#include <sstream>

#include "common/text/numbers.h"
#include "common/text/strings.h"

namespace rivio {
namespace {

/// What yaml-cpp lets pass. Its tree shares an alias's target, so this walk is the first to feel
/// an alias bomb or a cycle, and stops at the limits.
class YamlChecker {
 public:
  explicit YamlChecker(const std::string& file) : file_(file) {}

  void Check(const YAML::Node& node, size_t depth) {
    bytes_ += 1 + node.Scalar().size();
    if (bytes_ > kMaxExpandedYamlBytes) {
      Refuse(node.Mark(),
             fmt::format("with its aliases written out, it is over the limit of {} KiB.",
                         kMaxExpandedYamlBytes / 1024),
             "Is it the right file?");
    }
    if (!node.IsMap() && !node.IsSequence()) return;
    if (depth == kMaxYamlDepth) RefuseDepth(node.Mark());
    std::set<std::string_view> keys;
    for (const auto& child : node) {
      if (node.IsSequence()) {
        Check(child, depth + 1);
        continue;
      }
      if (child.first.IsScalar()) CheckKey(child.first, child.second, keys);
      Check(child.first, depth + 1);
      Check(child.second, depth + 1);
    }
  }

  [[noreturn]] void RefuseDepth(const YAML::Mark& mark) const {
    Refuse(mark, fmt::format("not valid YAML: nested past the limit of {} levels.", kMaxYamlDepth),
           "Is a bracket left open, or an alias within its own anchor?");
  }

  [[noreturn]] void Refuse(const YAML::Mark& mark, std::string_view cause, const char* cure) const {
    throw YamlError(fmt::format("{}:{}: {}", file_, mark.line + 1, cause), cure);
  }

 private:
  void CheckKey(const YAML::Node& key, const YAML::Node& value,
                std::set<std::string_view>& earlier) const {
    const std::string& name = key.Scalar();
    // This is what YAML makes of the decimals in {k1: -0,28}.
    if (value.IsNull() && IsDigit(name[0]) && ParseNumber(name)) {
      Refuse(key.Mark(), fmt::format("the number {} has no key.", Quoted(name)),
             "If it follows a decimal comma, write a point.");
    }
    if (!earlier.insert(name).second) {
      Refuse(key.Mark(), fmt::format("the key {} is given twice.", Quoted(name)),
             "Remove one, or check its indentation.");
    }
    if (name != "<<" || value.IsMap()) return;
    bool all_maps = value.IsSequence();
    for (const auto& item : value) all_maps = all_maps && item.IsMap();
    if (!all_maps) Refuse(key.Mark(), "'<<' merges only maps.", "Write it as in '<<: *name'.");
  }

  const std::string& file_;
  size_t bytes_ = 0;
};

/// Reads a document without building its tree, which takes some 500 bytes for each value.
struct YamlOutline : YAML::EventHandler {
  void OnScalar(const YAML::Mark& mark, const std::string&, YAML::anchor_t,
                const std::string&) override {
    if (!first_line) first_line = mark.line + 1;
    Count(mark);
  }
  void OnNull(const YAML::Mark& mark, YAML::anchor_t) override { Count(mark); }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t) override { Count(mark); }
  void OnSequenceStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t,
                       YAML::EmitterStyle::value) override {
    Count(mark);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t,
                  YAML::EmitterStyle::value) override {
    Count(mark);
  }
  void OnSequenceEnd() override {}
  void OnMapEnd() override {}
  void OnDocumentStart(const YAML::Mark&) override {}
  void OnDocumentEnd() override {}

  void Count(const YAML::Mark& mark) {
    if (++values == kMaxYamlValues + 1) past_limit = mark;
  }

  size_t values = 0;
  std::optional<int> first_line;  ///< Of a scalar.
  std::optional<YAML::Mark> past_limit;
};

}  // namespace

std::shared_ptr<const YAML::Node> ParseYaml(const std::string& text, const std::string& file) {
  YamlChecker checker(file);
  try {
    std::istringstream input(text);
    YamlOutline outline;
    YAML::Parser(input).HandleNextDocument(outline);
    if (outline.past_limit) {
      checker.Refuse(*outline.past_limit,
                     fmt::format("it is over the limit of {} keys and values.", kMaxYamlValues),
                     "Is it the right file?");
    }
    auto root = std::make_shared<const YAML::Node>(YAML::Load(text));
    checker.Check(*root, 0);
    return root;
  } catch (const YAML::DeepRecursion& error) {
    checker.RefuseDepth(error.mark);
  } catch (const YAML::Exception& error) {
    checker.Refuse(error.mark, fmt::format("not valid YAML: {}.", Printable(error.msg)),
                   "Check the indentation and brackets at or above that line.");
  }
}

std::optional<int> LineAfterFirstDocument(const std::string& text) {
  // YAML::LoadAll never returns from a stray comma, which it takes for endless empty documents.
  constexpr int kMostEmptyDocuments = 8;
  std::istringstream input(text);
  YamlOutline first;
  YamlOutline later;
  try {
    YAML::Parser parser(input);
    parser.HandleNextDocument(first);
    for (int i = 0; i < kMostEmptyDocuments && !later.first_line; ++i)
      parser.HandleNextDocument(later);
  } catch (const YAML::Exception& error) {
    return later.first_line.value_or(error.mark.line + 1);
  }
  return later.first_line;
}

std::string CanonicalYaml(const std::string& text) {
  return YAML::Dump(YAML::Load(text));
}

}  // namespace rivio
