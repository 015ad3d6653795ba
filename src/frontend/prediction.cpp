#include "frontend/prediction.h"

#include <Eigen/LU>

namespace rivio {

std::optional<Match> PredictMatch(int slot, const Eigen::Vector2f& pixel,
                                  const Eigen::Vector3d& ray, const Camera& from, const Camera& to,
                                  const Eigen::Matrix3d& R_to_from) {
  Camera::PointJacobian d_from;
  Camera::PointJacobian d_to;
  const auto at_infinity = to.Project(R_to_from * ray, &d_to);
  if (!at_infinity || !from.Project(ray, &d_from)) return std::nullopt;
  const Eigen::Matrix2d gram = d_from * d_from.transpose();
  const Eigen::Matrix2d deformation = d_to * R_to_from * d_from.transpose() * gram.inverse();
  return Match{
      slot,         pixel,       ray, at_infinity->cast<float>(), deformation.cast<float>(),
      std::nullopt, std::nullopt};
}

}  // namespace rivio
