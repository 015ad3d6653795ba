#include "common/yaml/yaml_node.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/text/nearest_name.h"
#include "common/text/numbers.h"
#include "common/text/strings.h"

namespace rivio {

YamlNode::YamlNode(const std::string& text, std::string file)
    : tree_(ParseYaml(text, file)), file_(std::move(file)) {}

YamlNode YamlNode::Child(std::shared_ptr<const YamlTree> tree, std::string path) const {
  YamlNode child = *this;
  if (tree) child.line_ = tree->line;
  child.tree_ = std::move(tree);
  child.path_ = std::move(path);
  return child;
}

YamlNode YamlNode::operator[](std::string_view key) const {
  std::shared_ptr<const YamlTree> value;
  for (size_t i = 0; is_map() && i + 1 < tree_->children.size(); i += 2) {
    if (tree_->children[i]->text == key) value = tree_->children[i + 1];
  }
  return Child(value, path_.empty() ? std::string(key) : fmt::format("{}.{}", path_, key));
}

YamlNode YamlNode::Required(std::string_view key, std::string_view cure) const {
  YamlNode child = (*this)[key];
  if (!child.present()) Fail(fmt::format("'{}' is missing.", key), cure);
  return child;
}

YamlNode::Names YamlNode::Keys() const {
  Names keys;
  for (size_t i = 0; is_map() && i < tree_->children.size(); i += 2) {
    keys.push_back(tree_->children[i]->text);
  }
  return keys;
}

void YamlNode::AllowKeys(const Names& known) const {
  if (!present()) return;
  if (!is_map()) Fail(fmt::format("expected keys such as '{}:', found {}.", known[0], Found()));
  for (size_t i = 0; i < tree_->children.size(); i += 2) {
    const YamlNode key = Child(tree_->children[i], path_);
    const std::string name = key.Text();
    if (std::find(known.begin(), known.end(), name) == known.end()) {
      key.Fail(UnknownNameMessage("key", name, known));
    }
  }
}

std::vector<YamlNode> YamlNode::Items(size_t min_count, size_t max_count) const {
  std::vector<YamlNode> items;
  if (!present()) return items;
  const size_t count = tree_->children.size();
  if (tree_->kind != YamlTree::Kind::kList || count < min_count || count > max_count) {
    Fail(fmt::format("expected a list of {}{} items, found {}.", min_count,
                     max_count > min_count ? fmt::format(" to {}", max_count) : "", Found()));
  }
  for (size_t i = 0; i < count; ++i) {
    items.push_back(Child(tree_->children[i], fmt::format("{}[{}]", path_, i)));
  }
  return items;
}

std::string YamlNode::Text() const {
  RequireValue();
  if (!is_scalar()) Fail(fmt::format("expected text, found {}.", Found()));
  return tree_->text;
}

double YamlNode::Number() const {
  constexpr double kLargest = 1e19;
  RequireValue();
  const auto number = is_scalar() ? ParseNumber(Trim(tree_->text)) : std::nullopt;
  if (!number || !(std::abs(*number) <= kLargest)) {
    Fail(fmt::format("expected a finite number, found {}.", Found()),
         "Write numbers as in -1234.5, with commas between those of a list.");
  }
  return *number;
}

std::vector<double> YamlNode::Numbers() const {
  const YamlNode list = is_map() ? (*this)["data"] : *this;
  list.RequireValue();
  if (list.tree_->kind != YamlTree::Kind::kList) {
    list.Fail("expected a list of numbers.", "Write it as in [1.0, 2.0].");
  }
  std::vector<double> numbers;
  for (const auto& item : list.tree_->children) {
    if (item->kind != YamlTree::Kind::kList) {
      numbers.push_back(Child(item, path_).Number());
      continue;
    }
    for (const auto& inner : item->children) numbers.push_back(Child(inner, path_).Number());
  }
  return numbers;
}

void YamlNode::Read(std::string& value) const {
  if (present()) value = Text();
}

void YamlNode::Read(double& value, double min, double max) const {
  if (!present()) return;
  const auto number = is_scalar() ? ParseNumber(Trim(tree_->text)) : std::nullopt;
  if (!number || !(*number >= min && *number <= max)) {
    Fail(fmt::format("expected a number from {:g} to {:g}, found {}.", min, max, Found()));
  }
  value = *number;
}

void YamlNode::Read(int& value, int min, int max) const {
  double number = value;
  Read(number, min, max);
  value = static_cast<int>(number);
  if (value != number) Fail(fmt::format("expected a whole number, found {}.", Found()));
}

size_t YamlNode::Choice(const Names& known) const {
  std::string name = known.front();
  Read(name);
  const auto found = std::find(known.begin(), known.end(), name);
  if (found == known.end()) Fail(UnknownNameMessage("value", name, known));
  return static_cast<size_t>(found - known.begin());
}

std::string YamlNode::Describe(std::string_view cause) const {
  return fmt::format("{}:{}: {}{}{}", file_, line_, Printable(path_), path_.empty() ? "" : ": ",
                     cause);
}

void YamlNode::Fail(std::string_view cause, std::string_view cure) const {
  throw YamlError(Describe(cause), std::string(cure));
}

void YamlNode::RequireValue() const {
  if (!has_value()) Fail("the key is missing or empty.", "Add it, with a space after the colon.");
}

std::string YamlNode::Found() const {
  if (!has_value()) return "nothing";
  if (is_scalar()) return Quoted(tree_->text);
  return is_map() ? "a map" : fmt::format("a list of {}", tree_->children.size());
}

}  // namespace rivio
