#pragma once

#include <Eigen/Core>

namespace rivio {

// Every Eigen decomposition, and each size of it, takes the compiler some seconds. These serve all
// the small systems that are solved now and then.

/// Replaces the symmetric `a` by its lower Cholesky factor. False if it is not positive definite.
bool FactorCholesky(Eigen::Ref<Eigen::MatrixXd> a);

/// Replaces `a` by its inverse, which is not finite if there is none.
void InvertInPlace(Eigen::Ref<Eigen::MatrixXd> a);

/// Replaces the symmetric `a` by the inverse of its lower Cholesky factor, which whitens what has
/// `a` as its covariance. False if it is not positive definite.
bool InvertCholeskyFactor(Eigen::Ref<Eigen::MatrixXd> a);

/// By its Schur complement, since Eigen has closed forms up to four rows only.
Eigen::Matrix<double, 6, 6> InversePositiveDefinite(const Eigen::Matrix<double, 6, 6>& a);

/// Of a symmetric matrix: the eigenvalues, rising, and the eigenvectors as columns.
struct PrincipalAxes {
  Eigen::Vector3d values;
  Eigen::Matrix3d axes;
};
PrincipalAxes PrincipalAxesOf(const Eigen::Matrix3d& symmetric);

/// The rotation R with the largest `trace(R^T correlation)`. Of equally good ones, the smallest.
Eigen::Matrix3d BestRotation(const Eigen::Matrix3d& correlation);

template <int kSize>
Eigen::Matrix<double, kSize, kSize> Inverse(Eigen::Matrix<double, kSize, kSize> a) {
  InvertInPlace(a);
  return a;
}

}  // namespace rivio
