#include "common/yaml/yaml_node.h"

#include <fmt/core.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>

#include "common/text/nearest_name.h"
#include "common/text/numbers.h"
#include "common/text/strings.h"

namespace rivio {
namespace {

/// In the order of precedence: a map's own entries, and then those of each map that it merges.
template <typename Visit>
void ForEachYamlEntry(const YAML::Node& map, const Visit& visit) {
  for (const auto& entry : map) {
    if (entry.first.Scalar() != "<<") visit(entry.first, entry.second);
  }
  for (const auto& entry : map) {
    if (entry.first.Scalar() != "<<") continue;
    if (entry.second.IsMap()) {
      ForEachYamlEntry(entry.second, visit);
    } else {
      for (const auto& merged : entry.second) ForEachYamlEntry(merged, visit);
    }
  }
}

/// Whether `next`, after the comma that follows `whole`, looks like its decimals. After a space it
/// takes two digits, since programs write lists such as [0, 2e-05].
bool LooksLikeDecimals(std::string_view whole, std::string_view next, bool spaced) {
  const std::string_view digits = next.substr(0, next.find_first_of("eE"));
  return whole.find_first_of(".,eE") == std::string_view::npos &&
         std::ranges::all_of(digits, IsDigit) && digits.size() > (spaced ? 1U : 0U) &&
         digits.find_first_not_of('0') != std::string_view::npos;
}

}  // namespace

YamlNode::YamlNode(const std::string& text, std::string file)
    : node_(ParseYaml(text, file)), file_(std::move(file)) {}

YamlNode YamlNode::Watched(YamlLookups* lookups) const {
  YamlNode watched = *this;
  watched.lookups_ = lookups;
  return watched;
}

void YamlNode::Tolerate(const Names& keys) const {
  for (const std::string& key : keys) (*this)[key];
}

bool YamlNode::has_value() const {
  return present() && !node_->IsNull();
}

bool YamlNode::is_scalar() const {
  return present() && node_->IsScalar();
}

bool YamlNode::is_list() const {
  return present() && node_->IsSequence();
}

bool YamlNode::is_map() const {
  return present() && node_->IsMap();
}

int YamlNode::offset() const {
  return node_->Mark().pos;
}

YamlNode YamlNode::Child(const YAML::Node* node, std::string path) const {
  YamlNode child = *this;
  child.node_ = node != nullptr ? std::make_shared<const YAML::Node>(*node) : nullptr;
  if (node != nullptr) child.line_ = node->Mark().line + 1;
  child.path_ = std::move(path);
  return child;
}

std::string YamlNode::PathOf(std::string_view key) const {
  constexpr size_t kLongestKey = 60;
  return fmt::format("{}{}{}", path_, path_.empty() ? "" : ".", key.substr(0, kLongestKey));
}

YamlNode YamlNode::Find(std::string_view key) const {
  YamlNode child = Child(nullptr, PathOf(key));
  if (!is_map()) return child;
  ForEachYamlEntry(*node_, [&](const YAML::Node& name, const YAML::Node& value) {
    if (!child.present() && name.Scalar() == key) child = Child(&value, child.path_);
  });
  return child;
}

YamlNode YamlNode::operator[](std::string_view key) const {
  YamlNode child = Find(key);
  if (lookups_ != nullptr) (*lookups_)[path_][std::string(key)] = child.present();
  return child;
}

YamlNode YamlNode::Required(std::string_view key, std::string_view cure) const {
  YamlNode child = (*this)[key];
  if (!child.present()) Fail(fmt::format("'{}' is missing.", key), cure);
  return child;
}

void YamlNode::ForEachChild(
    const std::function<void(const YamlNode* key, const YamlNode& value)>& visit) const {
  if (is_list()) {
    size_t index = 0;
    for (const YAML::Node& item : *node_)
      visit(nullptr, Child(&item, fmt::format("{}[{}]", path_, index++)));
  } else if (is_map()) {
    ForEachYamlEntry(*node_, [&](const YAML::Node& name, const YAML::Node& value) {
      const YamlNode key = Child(&name, path_);
      if (key.is_scalar()) visit(&key, Child(&value, PathOf(name.Scalar())));
    });
  }
}

void YamlNode::AllowKeys(const Names& known) const {
  if (!present()) return;
  if (!is_map()) Fail(fmt::format("expected keys such as '{}:', found {}.", known[0], Found()));
  ForEachYamlEntry(*node_, [&](const YAML::Node& name, const YAML::Node&) {
    const YamlNode key = Child(&name, path_);
    if (std::find(known.begin(), known.end(), key.Text()) == known.end())
      key.Fail(UnknownNameMessage("key", key.Text(), known));
  });
}

std::vector<YamlNode> YamlNode::Items(size_t min_count, size_t max_count) const {
  std::vector<YamlNode> items;
  if (!present()) return items;
  if (!is_list() || node_->size() < min_count || node_->size() > max_count) {
    Fail(fmt::format("expected a list of {}{} items, found {}.", min_count,
                     max_count > min_count ? fmt::format(" to {}", max_count) : "", Found()));
  }
  ForEachChild([&](const YamlNode*, const YamlNode& item) { items.push_back(item); });
  return items;
}

std::string YamlNode::Text() const {
  RequireValue();
  if (!is_scalar()) Fail(fmt::format("expected text, found {}.", Found()));
  return node_->Scalar();
}

double YamlNode::Number() const {
  constexpr double kLargest = 1e19;
  RequireValue();
  const auto number = is_scalar() ? ParseNumber(Trim(node_->Scalar())) : std::nullopt;
  if (!number || !(std::abs(*number) <= kLargest)) {
    Fail(fmt::format("expected a finite number, found {}.", Found()),
         "Write numbers as in -1234.5, with commas between those of a list.");
  }
  return *number;
}

void YamlNode::ForEachNumber(const std::function<void(const YamlNode&)>& visit) const {
  const YamlNode list = is_map() ? Find("data") : *this;
  list.RequireValue();
  if (!list.is_list()) list.Fail("expected a list of numbers.", "Write it as in [1.0, 2.0].");
  for (const YAML::Node& item : *list.node_) {
    if (!item.IsSequence()) {
      visit(Child(&item, path_));
      continue;
    }
    for (const YAML::Node& inner : item) visit(Child(&inner, path_));
  }
}

std::vector<double> YamlNode::Numbers() const {
  std::vector<double> numbers;
  ForEachNumber([&](const YamlNode& item) { numbers.push_back(item.Number()); });
  return numbers;
}

std::optional<std::string> YamlNode::DecimalComma() const {
  std::optional<std::string> pair;
  std::optional<YamlNode> last;
  ForEachNumber([&](const YamlNode& item) {
    if (last && !pair) {
      const bool spaced = item.offset() != last->offset() + std::ssize(last->Text()) + 1;
      if (LooksLikeDecimals(last->Text(), item.Text(), spaced))
        pair = last->Text() + (spaced ? ", " : ",") + item.Text();
    }
    last = item;
  });
  return pair;
}

void YamlNode::Read(std::string& value) const {
  if (present()) value = Text();
}

void YamlNode::Read(double& value, double min, double max) const {
  if (!present()) return;
  const auto number = is_scalar() ? ParseNumber(Trim(node_->Scalar())) : std::nullopt;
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
  if (is_scalar()) return Quoted(node_->Scalar());
  return is_map() ? "a map" : fmt::format("a list of {}", node_->size());
}

}  // namespace rivio
