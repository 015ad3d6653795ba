#include "common/yaml/yaml_tree.h"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <set>
#include <sstream>

#include "common/text/strings.h"

namespace rivio {
namespace {

/// Enforces the limits as it goes, and refuses repeated keys, of which yaml-cpp would silently
/// take the first.
class YamlTreeBuilder : public YAML::EventHandler {
 public:
  using Kind = YamlTree::Kind;

  void OnDocumentStart(const YAML::Mark&) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    Attach(std::make_shared<YamlTree>(YamlTree{Kind::kNull, mark.line + 1, {}, {}}), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (++aliases_ > kMaxYamlAliases) {
      throw YAML::Exception(mark, fmt::format("over the limit of {} aliases", kMaxYamlAliases));
    }
    if (anchor >= anchored_.size() || !anchored_[anchor]) {
      throw YAML::Exception(mark, "an alias is within its own anchor");
    }
    Attach(anchored_[anchor], YAML::NullAnchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                const std::string& value) override {
    const bool is_key = !open_.empty() && open_.back().tree.kind == Kind::kMap &&
                        open_.back().tree.children.size() % 2 == 0;
    if (is_key && !open_.back().keys.insert(value).second) {
      throw YAML::Exception(mark, fmt::format("the key {} is given twice", Quoted(value)));
    }
    Attach(std::make_shared<YamlTree>(YamlTree{Kind::kScalar, mark.line + 1, value, {}}), anchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value) override {
    Enter(Kind::kList, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value) override {
    Enter(Kind::kMap, mark, anchor);
  }
  void OnSequenceEnd() override { Leave(); }
  void OnMapEnd() override { Leave(); }

  const std::shared_ptr<const YamlTree>& root() const { return root_; }

 private:
  struct Collection {
    YamlTree tree;
    YAML::anchor_t anchor;
    std::set<std::string> keys;
  };

  void Attach(const std::shared_ptr<const YamlTree>& tree, YAML::anchor_t anchor) {
    if (open_.empty()) {
      root_ = tree;
    } else {
      open_.back().tree.children.push_back(tree);
    }
    if (anchor == YAML::NullAnchor) return;
    if (anchor >= anchored_.size()) anchored_.resize(anchor + 1);
    anchored_[anchor] = tree;
  }

  void Enter(Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    if (open_.size() == kMaxYamlDepth) {
      throw YAML::Exception(mark, fmt::format("nested past the limit of {} levels", kMaxYamlDepth));
    }
    open_.push_back({{kind, mark.line + 1, {}, {}}, anchor, {}});
  }

  void Leave() {
    Collection done = std::move(open_.back());
    open_.pop_back();
    Attach(std::make_shared<YamlTree>(std::move(done.tree)), done.anchor);
  }

  std::shared_ptr<const YamlTree> root_ = std::make_shared<YamlTree>();
  std::vector<Collection> open_;
  std::vector<std::shared_ptr<const YamlTree>> anchored_;
  int aliases_ = 0;
};

}  // namespace

std::shared_ptr<const YamlTree> ParseYaml(const std::string& text, const std::string& file) {
  try {
    std::istringstream input(text);
    YamlTreeBuilder builder;
    YAML::Parser(input).HandleNextDocument(builder);
    return builder.root();
  } catch (const YAML::Exception& error) {
    throw YamlError(
        fmt::format("{}:{}: not valid YAML: {}.", file, error.mark.line + 1, Printable(error.msg)),
        "Check the indentation and brackets at or above that line.");
  }
}

std::string CanonicalYaml(const std::string& text) {
  return YAML::Dump(YAML::Load(text));
}

}  // namespace rivio
