#include "evaluation/rotations.h"

#include <Eigen/LU>
#include <Eigen/SVD>

namespace rivio {

Eigen::Matrix3d BestRotation(const Eigen::Matrix3d& correlation) {
  const double tie_break = 1e-12 * correlation.norm();
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(correlation + tie_break * Eigen::Matrix3d::Identity(),
                                              Eigen::ComputeFullU | Eigen::ComputeFullV);
  Eigen::Matrix3d U = svd.matrixU();
  if (U.determinant() * svd.matrixV().determinant() < 0) U.col(2) *= -1;
  return U * svd.matrixV().transpose();
}

}  // namespace rivio
