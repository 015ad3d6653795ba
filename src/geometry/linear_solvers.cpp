#include "geometry/linear_solvers.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/SVD>

namespace rivio {

bool FactorCholesky(Eigen::Ref<Eigen::MatrixXd> a) {
  const bool is_definite = Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(a).info() == Eigen::Success;
  a.triangularView<Eigen::StrictlyUpper>().setZero();
  return is_definite && a.allFinite();
}

void InvertInPlace(Eigen::Ref<Eigen::MatrixXd> a) {
  a = Eigen::PartialPivLU<Eigen::MatrixXd>(a).inverse();
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): a Ref is written through.
bool InvertCholeskyFactor(Eigen::Ref<Eigen::MatrixXd> a) {
  if (!FactorCholesky(a)) return false;
  InvertInPlace(a);
  return true;
}

Eigen::Matrix<double, 6, 6> InversePositiveDefinite(const Eigen::Matrix<double, 6, 6>& a) {
  const Eigen::Matrix3d first = a.topLeftCorner<3, 3>().inverse();
  const Eigen::Matrix3d gain = a.bottomLeftCorner<3, 3>() * first;
  const Eigen::Matrix3d rest =
      (a.bottomRightCorner<3, 3>() - gain * a.topRightCorner<3, 3>()).inverse();
  const Eigen::Matrix3d cross = -rest * gain;
  Eigen::Matrix<double, 6, 6> inverse;
  inverse << first - gain.transpose() * cross, cross.transpose(), cross, rest;
  return inverse;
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
