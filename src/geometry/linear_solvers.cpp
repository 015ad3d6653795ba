#include "geometry/linear_solvers.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/SVD>
#include <cmath>
#include <utility>
#include <vector>

namespace rivio {

bool FactorCholesky(Eigen::Ref<Eigen::MatrixXd> a) {
  const Eigen::Index size = a.rows();
  for (Eigen::Index j = 0; j < size; ++j) {
    for (Eigen::Index k = 0; k < j; ++k) {
      for (Eigen::Index i = j; i < size; ++i) a(i, j) -= a(i, k) * a(j, k);
      a(k, j) = 0;
    }
    if (!(a(j, j) > 0)) return false;
    const double root = std::sqrt(a(j, j));
    for (Eigen::Index i = j; i < size; ++i) a(i, j) /= root;
  }
  return true;
}

/// Gauss-Jordan elimination by columns, with partial pivoting.
void InvertInPlace(Eigen::Ref<Eigen::MatrixXd> a) {
  const Eigen::Index size = a.rows();
  std::vector<Eigen::Index> pivots(size);
  for (Eigen::Index k = 0; k < size; ++k) {
    Eigen::Index& pivot = pivots[k] = k;
    for (Eigen::Index j = k + 1; j < size; ++j) {
      if (std::abs(a(k, j)) > std::abs(a(k, pivot))) pivot = j;
    }
    for (Eigen::Index i = 0; i < size; ++i) std::swap(a(i, k), a(i, pivot));
    const double scale = 1 / std::exchange(a(k, k), 1);
    for (Eigen::Index i = 0; i < size; ++i) a(i, k) *= scale;
    for (Eigen::Index j = 0; j < size; ++j) {
      if (j == k || a(k, j) == 0) continue;
      const double factor = std::exchange(a(k, j), 0);
      for (Eigen::Index i = 0; i < size; ++i) a(i, j) -= factor * a(i, k);
    }
  }
  for (Eigen::Index k = size; k-- > 0;) {
    for (Eigen::Index j = 0; j < size; ++j) std::swap(a(k, j), a(pivots[k], j));
  }
}

bool InvertCholeskyFactor(Eigen::Ref<Eigen::MatrixXd> a) {
  if (!FactorCholesky(a)) return false;
  for (int j = 1; j < a.cols(); ++j) std::fill_n(&a(0, j), j, 0.0);
  InvertInPlace(a);
  return true;
}

PrincipalAxes PrincipalAxesOf(const Eigen::Matrix3d& symmetric) {
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(symmetric);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Eigen::Matrix3d BestRotation(const Eigen::Matrix3d& correlation) {
  const double tie_break = 1e-12 * correlation.norm();
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(correlation + tie_break * Eigen::Matrix3d::Identity(),
                                              Eigen::ComputeFullU | Eigen::ComputeFullV);
  Eigen::Matrix3d U = svd.matrixU();
  if (U.determinant() * svd.matrixV().determinant() < 0) U.col(2) *= -1;
  return U * svd.matrixV().transpose();
}

}  // namespace rivio
