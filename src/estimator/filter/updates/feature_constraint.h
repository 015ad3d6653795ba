#pragma once

#include "estimator/filter/algebra/information.h"
#include "estimator/filter/linearisation.h"

namespace rivio {

/// All observations of one feature, linearised: `r = H e + Q U df + n`, where df is the error of
/// the point, Q has three orthonormal columns and U is triangular. The part along Q fixes the
/// point. The rest, its projection onto the null space, constrains the poses alone.
/// The paper ties the point's error to one pose, which adds columns within Q only, and so no
/// effect.
class FeatureConstraint {
 public:
  /// Returns false if some camera cannot see the point. The rows are in pixels until SetSigma.
  /// With `assumed_depth_px`, the point's inverse distance is also taken to be about as it is
  /// given: an error of its whole size counts as that many pixels.
  bool Linearise(const FilterState& state, std::span<const CloneObservation> observations,
                 const Eigen::Vector3d& point_w, double assumed_depth_px = 0);

  /// The squared Mahalanobis distance of the null-space part, and its degrees of freedom.
  double Distance2(const Covariance& covariance, double sigma_px);
  int freedom() const { return rows_.rows() - 3; }

  /// Of one of the observations, until SetSigma.
  Eigen::Vector2d ResidualPx(Eigen::Index observation) const {
    return rows_.residuals().segment<2>(2 * observation);
  }

  /// A quick upper bound on Distance2.
  double Distance2IfStateWereExact(double sigma_px) const;

  /// Scales the rows to unit noise. Call it once, before what follows.
  void SetSigma(double sigma_px);

  void AddNullSpacePart(Information& information) const;

  /// Puts `landmark`, which stands at the linearisation point, into the state with the covariance
  /// and cross-covariance that the part along Q gives it.
  void AddLandmark(const Landmark& landmark, FilterState& state);

 private:
  void AssumeDistance(const FilterState& state, int clone, const Eigen::Vector3d& point_w,
                      double weight_px);

  MeasurementBatch rows_;
  std::vector<Eigen::Matrix<double, 2, 3>> basis_;  ///< Q, two rows at a time.
  Eigen::Matrix3d triangle_;                        ///< U.
  Eigen::Matrix3d point_axes_;                      ///< Those of df, in the world.
  SparseRows along_point_;                          ///< `Q^T H`.
  Eigen::Vector3d along_point_residual_;            ///< `Q^T r`.
  SparseRows landmark_jacobian_;
};

}  // namespace rivio
