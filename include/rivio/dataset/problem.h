#pragma once

#include <string>
#include <utility>
#include <vector>

#include "rivio/common/error.h"

namespace rivio {

/// Something wrong with an input.
struct Problem {
  std::string cause;  ///< Starts with the file and line, where there is one. A whole sentence.
  std::string cure;   ///< What the user can do. May be empty.

  std::string Text() const { return cure.empty() ? cause : cause + " " + cure; }
  bool operator==(const Problem&) const = default;
};

/// Problems that a reader worked around.
using Warnings = std::vector<Problem>;

/// A problem that makes an input unusable.
class DatasetError : public InputError {
 public:
  DatasetError(std::string cause, std::string cure)
      : DatasetError(Problem{std::move(cause), std::move(cure)}) {}
  explicit DatasetError(Problem problem)
      : InputError(problem.Text()), problem_(std::move(problem)) {}

  const Problem& problem() const { return problem_; }

 private:
  Problem problem_;
};

}  // namespace rivio
