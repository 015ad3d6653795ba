#include "simulation/scenario_node.h"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <set>

#include "rivio/common/error.h"
#include "rivio/common/nearest_name.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

YAML::Node LoadScenarioYaml(const std::string& yaml, const std::string& file) {
  try {
    return YAML::Load(yaml);
  } catch (const YAML::Exception& error) {
    throw InputError(
        fmt::format("{}:{}: this is not valid YAML: {}. Check brackets and indentation.", file,
                    error.mark.line + 1, error.msg));
  }
}

std::string Found(const YAML::Node& node) {
  if (node.IsScalar()) return "'" + node.Scalar().substr(0, 40) + "'";
  return node.IsMap()        ? "a map"
         : node.IsSequence() ? fmt::format("a list of {}", node.size())
                             : "nothing";
}

}  // namespace

ScenarioNode::ScenarioNode(const std::string& yaml, std::string file)
    : node_(LoadScenarioYaml(yaml, file)), file_(std::move(file)) {}

ScenarioNode::ScenarioNode(const ScenarioNode& parent, const YAML::Node& node, std::string path)
    : node_(node),
      present_(node.IsDefined()),
      file_(parent.file_),
      line_(present_ ? node.Mark().line + 1 : parent.line_),
      path_(std::move(path)) {}

void ScenarioNode::Fail(std::string_view problem) const {
  throw InputError(
      fmt::format("{}:{}: {}{}{}", file_, line_, path_, path_.empty() ? "" : ": ", problem));
}

void ScenarioNode::AllowKeys(std::initializer_list<std::string_view> keys) const {
  if (!present_) return;
  if (!node_.IsMap()) {
    Fail(fmt::format("expected keys such as '{}:', found {}.", *keys.begin(), Found(node_)));
  }
  const std::vector<std::string> known(keys.begin(), keys.end());
  std::set<std::string> seen;
  for (const auto& entry : node_) {
    const ScenarioNode key(*this, entry.first, path_);
    std::string name;
    key.Read(name);
    if (std::ranges::find(known, name) == known.end())
      key.Fail(UnknownNameMessage("key", name, known));
    if (!seen.insert(name).second) key.Fail(fmt::format("'{}' is given twice. Keep one.", name));
  }
}

ScenarioNode ScenarioNode::operator[](std::string_view key) const {
  const std::string path = path_.empty() ? std::string(key) : fmt::format("{}.{}", path_, key);
  if (!present_) return {*this, YAML::Node(YAML::NodeType::Undefined), path};
  return {*this, node_[std::string(key)], path};
}

ScenarioNode ScenarioNode::Required(std::string_view key) const {
  ScenarioNode child = (*this)[key];
  if (!child.present()) {
    Fail(fmt::format(
        "'{}' is missing. `rivio simulate --print-scenario` gives a file to start from.", key));
  }
  return child;
}

std::vector<ScenarioNode> ScenarioNode::Items(size_t min_count, size_t max_count) const {
  std::vector<ScenarioNode> items;
  if (!present_) return items;
  if (!node_.IsSequence() || node_.size() < min_count || node_.size() > max_count) {
    Fail(fmt::format("expected a list of {}{} items, found {}.", min_count,
                     max_count > min_count ? fmt::format(" to {}", max_count) : "", Found(node_)));
  }
  for (size_t i = 0; i < node_.size(); ++i) {
    items.push_back({*this, node_[i], fmt::format("{}[{}]", path_, i)});
  }
  return items;
}

void ScenarioNode::Read(std::string& value) const {
  if (!present_) return;
  if (!node_.IsScalar()) Fail(fmt::format("expected text, found {}.", Found(node_)));
  value = node_.Scalar();
}

void ScenarioNode::Read(double& value, double min, double max) const {
  if (!present_) return;
  if (!YAML::convert<double>::decode(node_, value) || !(value >= min && value <= max)) {
    Fail(fmt::format("expected a number from {:g} to {:g}, found {}.", min, max, Found(node_)));
  }
}

void ScenarioNode::Read(int& value, int min, int max) const {
  double number = value;
  Read(number, min, max);
  value = static_cast<int>(number);
  if (value != number) Fail(fmt::format("expected a whole number, found {}.", Found(node_)));
}

void ScenarioNode::ReadVector(Eigen::Ref<Eigen::VectorXd> value, double max_magnitude) const {
  const auto size = static_cast<size_t>(value.size());
  Eigen::Index i = 0;
  for (const ScenarioNode& item : Items(size, size))
    item.Read(value[i++], -max_magnitude, max_magnitude);
}

void ScenarioNode::ReadRotation(Eigen::Matrix3d& value) const {
  if (!present_) return;
  Eigen::Matrix3d transposed;
  Eigen::Index i = 0;
  for (const ScenarioNode& row : Items(3, 3)) row.ReadVector(transposed.col(i++), 1.01);
  if (!(transposed * transposed.transpose()).isIdentity(1e-2) || transposed.determinant() < 0) {
    Fail("this is no rotation. Its rows must be orthonormal and right-handed.");
  }
  value = Renormalised(transposed.transpose());
}

size_t ScenarioNode::Choice(std::initializer_list<std::string_view> names) const {
  const std::vector<std::string> known(names.begin(), names.end());
  std::string name = known.front();
  Read(name);
  const auto found = std::ranges::find(known, name);
  if (found == known.end()) Fail(UnknownNameMessage("value", name, known));
  return static_cast<size_t>(found - known.begin());
}

std::string ScenarioNode::Dump() const {
  return YAML::Dump(node_);
}

}  // namespace rivio
