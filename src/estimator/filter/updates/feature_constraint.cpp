#include "estimator/filter/updates/feature_constraint.h"

#include <Eigen/LU>
#include <limits>

#include "geometry/ray_frame.h"

namespace rivio {
namespace {

/// Modified Gram-Schmidt: turns the stacked blocks into Q, and returns U.
Eigen::Matrix3d Orthonormalise(std::span<Eigen::Matrix<double, 2, 3>> blocks) {
  Eigen::Matrix3d triangle = Eigen::Matrix3d::Zero();
  for (int j = 0; j < 3; ++j) {
    Eigen::RowVector3d products = Eigen::RowVector3d::Zero();
    for (const auto& block : blocks) products += block.col(j).transpose() * block;
    const double inverse_norm = 1 / std::sqrt(products[j]);
    for (int k = j; k < 3; ++k) triangle(j, k) = products[k] * inverse_norm;
    for (auto& block : blocks) {
      block.col(j) *= inverse_norm;
      for (int k = j + 1; k < 3; ++k) block.col(k) -= triangle(j, k) * block.col(j);
    }
  }
  return triangle;
}

}  // namespace

bool FeatureConstraint::Linearise(const FilterState& state,
                                  std::span<const CloneObservation> observations,
                                  const Eigen::Vector3d& point_w, double assumed_depth_px) {
  rows_.Clear();
  basis_.clear();
  // A distant point's depth hardly shows. As an axis of its own, it is not lost in rounding.
  point_axes_ =
      FrameAlong((point_w - state.clone(observations.front().clone).T_w_i.p).normalized());
  for (const CloneObservation& observation : observations) {
    const auto pixel =
        LinearisePixel(state, observation.clone, observation.camera, observation.pixel,
                       /*sigma_px=*/1, point_w, rows_);
    if (!pixel) return false;
    basis_.emplace_back(pixel->d_point * point_axes_);
  }
  if (assumed_depth_px > 0)
    AssumeDistance(state, observations.front().clone, point_w, assumed_depth_px);
  triangle_ = Orthonormalise(basis_);
  along_point_.Reset(3);
  along_point_residual_.setZero();
  for (int i = 0; i < std::ssize(basis_); ++i) {
    const Eigen::Matrix<double, 3, 2> transposed = basis_[i].transpose();
    along_point_.AddProduct(transposed, rows_.blocks()[i]);
    along_point_residual_ += transposed * rows_.residuals().segment<2>(2 * i);
  }
  return along_point_residual_.allFinite();
}

/// Rows come in pairs, so the second is empty.
void FeatureConstraint::AssumeDistance(const FilterState& state, int clone,
                                       const Eigen::Vector3d& point_w, double weight_px) {
  const Clone& pose = state.clone(clone);
  const Eigen::Vector3d point_i = pose.T_w_i.Inverse() * point_w;
  Eigen::Matrix<double, 2, 3> d_point_i = decltype(d_point_i)::Zero();
  d_point_i.row(0) = weight_px * point_i / point_i.squaredNorm();
  const SightingJacobians jacobians = state.model().Sighting(pose.T_w_i, pose.first_T_w_i, point_w);
  rows_.Append(Eigen::Vector2d::Zero().eval())
      .Add(state.layout().OfClone(clone), d_point_i * jacobians.d_pose);
  basis_.emplace_back(d_point_i * jacobians.d_point * point_axes_);
}

double FeatureConstraint::Distance2IfStateWereExact(double sigma_px) const {
  return (rows_.residuals().squaredNorm() - along_point_residual_.squaredNorm()) /
         (sigma_px * sigma_px);
}

void FeatureConstraint::SetSigma(double sigma_px) {
  const double weight = 1 / sigma_px;
  rows_.Scale(weight);
  along_point_.Scale(weight);
  along_point_residual_ *= weight;
  triangle_ *= weight;
}

/// The least of `|r - Q x|^2` over x, in the metric of `H P H^T + R`. It equals the Mahalanobis
/// distance of the null-space part.
double FeatureConstraint::Distance2(const Covariance& covariance, double sigma_px) {
  const int count = rows_.rows();
  const int size = dense::RoundUp(count, dense::kColumnTile);
  const std::span<const SparseRows> blocks = rows_.blocks();
  const int padded = dense::RoundUp(count, dense::kRowTile);
  thread_local PaddedMatrix cross;
  thread_local PaddedMatrix stacked;
  cross.Reshape(ColumnsReached(blocks), padded);
  stacked.Reshape(size + 4, padded);
  auto work = stacked.matrix().leftCols(size);
  work.bottomRows(stacked.rows() - padded).setZero();
  covariance.Project(blocks, cross.rows(), cross.view(), stacked.view());
  work.diagonal().array() += sigma_px * sigma_px;
  for (int j = 0; j < std::ssize(blocks); ++j)
    work.block<3, 2>(size, 2 * j) = basis_[j].transpose();
  work.row(size + 3).head(count) = rows_.residuals();
  if (!dense::FactorAndSolve(stacked.view(), stacked.rows(), size)) {
    return std::numeric_limits<double>::infinity();
  }
  const auto whitened = work.middleRows<4>(size);
  const Eigen::Matrix4d gram = whitened.lazyProduct(whitened.transpose());
  const Eigen::Vector3d along = gram.col(3).head<3>();
  return gram(3, 3) - along.dot(gram.topLeftCorner<3, 3>().inverse() * along);
}

void FeatureConstraint::AddNullSpacePart(Information& information) const {
  information.Add(rows_);
  information.Remove(along_point_, along_point_residual_);
}

void FeatureConstraint::AddLandmark(const Landmark& landmark, FilterState& state) {
  // Solves Q^T r = Q^T H e + U (d_pose e + d_coordinates e_landmark) + n for e_landmark.
  const LinearisedPoint point = LinearisePoint(state, landmark);
  const Eigen::Matrix3d from_point = point.d_coordinates.inverse();
  const Eigen::Matrix3d gain = from_point * point_axes_ * triangle_.inverse();
  landmark_jacobian_.Reset(3);
  landmark_jacobian_.AddProduct(Eigen::Matrix3d(-gain), along_point_);
  point.AddFrameColumns<3>(-from_point, landmark_jacobian_);
  // Q^T r itself is zero: triangulation has already put the point where the rays meet best.
  state.AddLandmark(landmark, landmark_jacobian_, gain * gain.transpose());
}

}  // namespace rivio
