#include "estimator/smoother/factors/factor.h"

#include <algorithm>
#include <utility>

namespace rivio::smoother {

int Factor::DependOn(const Variable& variable) {
  constexpr size_t kMostVariables = 5;
  const auto place = std::ranges::find(variables_, variable) - variables_.begin();
  if (place == std::ssize(variables_)) {
    variables_.reserve(kMostVariables);
    variables_.push_back(variable);
    mutable_parameter_block_sizes()->reserve(kMostVariables);
    mutable_parameter_block_sizes()->push_back(variable.size);
  }
  return static_cast<int>(place);
}

PriorFactor::PriorFactor(const Variable& variable, int first, std::vector<Entry> entries)
    : Factor(static_cast<int>(entries.size())), first_(first), entries_(std::move(entries)) {
  DependOn(variable);
}

bool PriorFactor::Evaluate(const double* const* blocks, double* residuals,
                           double** jacobians) const {
  const int size = variables().front().size;
  double* jacobian = jacobians == nullptr ? nullptr : jacobians[0];
  if (jacobian != nullptr) std::fill_n(jacobian, num_residuals() * size, 0.0);
  for (int i = 0; i < num_residuals(); ++i) {
    residuals[i] = (blocks[0][first_ + i] - entries_[i].mean) / entries_[i].sigma;
    if (jacobian != nullptr) jacobian[i * size + first_ + i] = 1 / entries_[i].sigma;
  }
  return true;
}

}  // namespace rivio::smoother
