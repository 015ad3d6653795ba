#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "rivio/common/error.h"

namespace YAML {
class Node;
}

namespace rivio {

inline constexpr size_t kMaxYamlDepth = 32;
inline constexpr size_t kMaxYamlValues = 100'000;
/// With every alias written out.
inline constexpr size_t kMaxExpandedYamlBytes = 524'288;

class YamlError : public InputError {
 public:
  YamlError(std::string cause, std::string cure)
      : InputError(cure.empty() ? cause : cause + " " + cure),
        cause_(std::move(cause)),
        cure_(std::move(cure)) {}

  const std::string& cause() const { return cause_; }
  const std::string& cure() const { return cure_; }

 private:
  std::string cause_;
  std::string cure_;
};

/// The first document; read it through YamlNode. Throws YamlError if it is not valid, is past a
/// limit or repeats a key.
std::shared_ptr<const YAML::Node> ParseYaml(const std::string& text, const std::string& file);

/// Where the text goes on after its first document, if it does.
std::optional<int> LineAfterFirstDocument(const std::string& text);

/// Valid YAML without its comments and spacing.
std::string CanonicalYaml(const std::string& text);

}  // namespace rivio
