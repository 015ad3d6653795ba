#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "rivio/common/error.h"

namespace rivio {

inline constexpr size_t kMaxYamlDepth = 32;
inline constexpr int kMaxYamlAliases = 64;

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

/// A parsed value. Read it through YamlNode.
struct YamlTree {
  enum class Kind { kNull, kScalar, kList, kMap };

  Kind kind = Kind::kNull;
  int line = 1;
  std::string text;
  /// A map's keys and values take turns. Aliases share their target.
  std::vector<std::shared_ptr<const YamlTree>> children;
};

/// The first document. Throws YamlError if it is not valid, is past a limit or repeats a key.
std::shared_ptr<const YamlTree> ParseYaml(const std::string& text, const std::string& file);

/// Valid YAML without its comments and spacing.
std::string CanonicalYaml(const std::string& text);

}  // namespace rivio
