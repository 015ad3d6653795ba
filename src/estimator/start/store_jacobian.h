#pragma once

#include <Eigen/Core>

namespace rivio {

/// Ceres wants row-major Jacobians, and passes null for those that it does not need.
template <typename Block>
void StoreJacobian(const Eigen::MatrixBase<Block>& block, double* target) {
  using RowMajor =
      Eigen::Matrix<double, Block::RowsAtCompileTime, Block::ColsAtCompileTime, Eigen::RowMajor>;
  if (target != nullptr) RowMajor::Map(target) = block;
}

}  // namespace rivio
