#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/yaml/yaml_tree.h"

namespace rivio {

/// A value in a YAML or JSON file, which may be absent. Every failure is a YamlError that names
/// the file, the line and the key.
class YamlNode {
 public:
  using Names = std::vector<std::string>;

  YamlNode(const std::string& text, std::string file);

  bool present() const { return tree_ != nullptr; }
  /// False also for a key without a value.
  bool has_value() const { return present() && tree_->kind != YamlTree::Kind::kNull; }
  bool is_scalar() const { return present() && tree_->kind == YamlTree::Kind::kScalar; }
  bool is_map() const { return present() && tree_->kind == YamlTree::Kind::kMap; }
  const std::string& file() const { return file_; }

  YamlNode operator[](std::string_view key) const;
  bool Has(std::string_view key) const { return (*this)[key].has_value(); }
  YamlNode Required(std::string_view key, std::string_view cure = "Add it.") const;
  Names Keys() const;
  /// Refuses anything but a map with only these keys.
  void AllowKeys(const Names& known) const;
  /// Empty if this is absent.
  std::vector<YamlNode> Items(size_t min_count, size_t max_count) const;

  /// These refuse an absent value.
  std::string Text() const;
  double Number() const;
  /// From a list, a list of rows, or a matrix with `data` as ASL and OpenCV write it.
  std::vector<double> Numbers() const;

  /// These leave `value` alone if this is absent. Limits are inclusive.
  void Read(std::string& value) const;
  void Read(double& value, double min, double max) const;
  void Read(int& value, int min, int max) const;
  /// The index of the name that is given, or 0 if this is absent.
  size_t Choice(const Names& known) const;

  /// `cause` after the file, the line and the key.
  std::string Describe(std::string_view cause) const;
  [[noreturn]] void Fail(std::string_view cause, std::string_view cure = {}) const;

 private:
  YamlNode Child(std::shared_ptr<const YamlTree> tree, std::string path) const;
  void RequireValue() const;
  std::string Found() const;

  std::shared_ptr<const YamlTree> tree_;
  std::string file_;
  std::string path_;
  int line_ = 1;
};

}  // namespace rivio
