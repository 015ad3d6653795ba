#pragma once

#include <yaml-cpp/yaml.h>

#include <Eigen/Core>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace rivio {

/// A value in a scenario file that may be absent. Every failure is an InputError that names the
/// file, the line and the key.
class ScenarioNode {
 public:
  ScenarioNode(const std::string& yaml, std::string file);

  bool present() const { return present_; }

  /// Refuses anything but a map with only these keys, each at most once.
  void AllowKeys(std::initializer_list<std::string_view> keys) const;
  ScenarioNode operator[](std::string_view key) const;
  ScenarioNode Required(std::string_view key) const;
  std::vector<ScenarioNode> Items(size_t min_count, size_t max_count) const;

  /// Each leaves `value` alone if this is absent. Limits are inclusive.
  void Read(std::string& value) const;
  void Read(double& value, double min, double max) const;
  void Read(int& value, int min, int max) const;
  void ReadVector(Eigen::Ref<Eigen::VectorXd> value, double max_magnitude) const;
  void ReadRotation(Eigen::Matrix3d& value) const;

  /// The index of the name that is given, or 0 if this is absent.
  size_t Choice(std::initializer_list<std::string_view> names) const;

  /// The YAML without its comments.
  std::string Dump() const;

  [[noreturn]] void Fail(std::string_view problem) const;

 private:
  ScenarioNode(const ScenarioNode& parent, const YAML::Node& node, std::string path);

  YAML::Node node_;
  bool present_ = true;
  std::string file_;
  int line_ = 1;
  std::string path_;
};

}  // namespace rivio
