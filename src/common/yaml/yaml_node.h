#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/yaml/yaml_document.h"

namespace rivio {

/// For the path of each map that a reader entered, the keys that it sought, and whether each was
/// there.
using YamlLookups = std::map<std::string, std::map<std::string, bool>>;

/// A value in a YAML or JSON file, which may be absent. A map also has the keys that it merges with
/// `<<`. Every failure is a YamlError that names the file, the line and the key.
class YamlNode {
 public:
  using Names = std::vector<std::string>;

  YamlNode(const std::string& text, std::string file);

  /// A copy that notes in `lookups` each key that is sought in it or below it; or, if that is null,
  /// none.
  YamlNode Watched(YamlLookups* lookups) const;
  /// Notes keys that are in their place here, whether or not they are read.
  void Tolerate(const Names& keys) const;

  bool present() const { return node_ != nullptr; }
  /// False also for a key without a value.
  bool has_value() const;
  bool is_scalar() const;
  bool is_list() const;
  bool is_map() const;
  const std::string& file() const { return file_; }
  /// As in "cameras[1].model".
  const std::string& path() const { return path_; }
  /// Where a value that is present starts in the text.
  int offset() const;

  YamlNode operator[](std::string_view key) const;
  bool Has(std::string_view key) const { return (*this)[key].has_value(); }
  YamlNode Required(std::string_view key, std::string_view cure = "Add it.") const;
  /// A map's own entries and then those that it merges, overridden or not; or a list's items, whose
  /// key is null.
  void ForEachChild(
      const std::function<void(const YamlNode* key, const YamlNode& value)>& visit) const;
  /// Refuses anything but a map with only these keys.
  void AllowKeys(const Names& known) const;
  /// Empty if this is absent.
  std::vector<YamlNode> Items(size_t min_count, size_t max_count) const;

  /// These refuse an absent value.
  std::string Text() const;
  double Number() const;
  /// From a list, a list of rows, or a matrix with `data` as ASL and OpenCV write it.
  std::vector<double> Numbers() const;
  /// The first two of Numbers() that read as one with a decimal comma, as "-0,28" does.
  std::optional<std::string> DecimalComma() const;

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
  /// `node` is null for an absent value.
  YamlNode Child(const YAML::Node* node, std::string path) const;
  YamlNode Find(std::string_view key) const;
  std::string PathOf(std::string_view key) const;
  void ForEachNumber(const std::function<void(const YamlNode&)>& visit) const;
  void RequireValue() const;
  std::string Found() const;

  /// Behind a pointer, since assigning to a YAML::Node changes its tree.
  std::shared_ptr<const YAML::Node> node_;
  YamlLookups* lookups_ = nullptr;
  std::string file_;
  std::string path_;
  int line_ = 1;
};

}  // namespace rivio
