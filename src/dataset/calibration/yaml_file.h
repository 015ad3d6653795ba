#pragma once

#include <yaml-cpp/yaml.h>

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "dataset/io/byte_stream.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {

/// A mapping in a YAML file. Every failure is a DatasetError with file, line and key.
class YamlMap {
 public:
  static YamlMap Load(std::unique_ptr<ByteStream> stream);

  /// False also for a key without a value.
  bool Has(const std::string& key) const;
  std::vector<std::string> Keys() const;
  std::optional<YamlMap> Child(const std::string& key) const;
  std::string Text(const std::string& key) const;
  double Number(const std::string& key) const;
  /// From a list, a list of rows, or a matrix with `data` as ASL and OpenCV write it.
  std::vector<double> Numbers(const std::string& key) const;

  Problem Describe(const std::string& key, std::string_view cause, std::string cure) const;
  [[noreturn]] void Fail(const std::string& key, std::string_view cause, std::string cure) const;

  const std::string& file() const { return file_; }

 private:
  YamlMap(std::string file, std::string prefix, const YAML::Node& node);
  YAML::Node Required(const std::string& key) const;
  double NumberIn(const YAML::Node& node, const std::string& key) const;

  std::string file_;
  std::string prefix_;
  /// Const, because assigning to a yaml-cpp node overwrites the document that it refers to.
  const YAML::Node node_;
};

}  // namespace rivio::dataset
