#include "estimator/filter/updates/feature_constraint.h"

#include <Eigen/LU>

#include "estimator/filter/updates/slam_update.h"
#include "estimator/filter/updates/track_noise.h"
#include "estimator/fixtures.h"
#include "geometry/triangulation.h"

namespace rivio {
namespace {

using Eigen::MatrixXd;
using Eigen::Vector3d;
using test::Near;

/// One feature, seen with noise from four clones.
class Feature : public testing::TestWithParam<std::string> {
 protected:
  Feature() {
    for (int slot = 0; slot < 4; ++slot) {
      state_.Propagate(test::RandomReadings(random_), {});
      state_.AddClone({0.1, 0.2, 0.3});
    }
    const RigCamera& camera = rig_.cameras[0];
    point_w_ = state_.clone(1).T_w_i * (camera.T_i_c * Vector3d(0.2, 0.1, 3));
    for (int slot = 0; slot < 4; ++slot) {
      const Vector3d point_c = (state_.clone(slot).T_w_i * camera.T_i_c).Inverse() * point_w_;
      observations_.push_back(
          {slot, 0, camera.model.Project(point_c).value() + test::RandomMatrix(random_, 2, 1),
           point_c.normalized()});
    }
    MeasurementBatch rows;
    for (int slot = 0; slot < 4; ++slot) {
      h_point_.middleRows(2 * slot, 2) =
          LinearisePixel(state_, slot, 0, observations_[slot].pixel, 1, point_w_, rows)->d_point;
    }
    h_state_ = test::Dense(rows, size());
    residual_ = rows.residuals();
    EXPECT_TRUE(constraint_.Linearise(state_, observations_, point_w_));
  }

  int size() const { return state_.layout().landmarks; }

  /// The joint covariance of the state and the landmark's world point.
  MatrixXd JointWithWorldPoint() const {
    const LinearisedPoint point = LinearisePoint(state_, state_.landmarks()[0]);
    MatrixXd map = MatrixXd::Identity(size() + 3, size() + 3);
    map.block(size(), point.pose_column, 3, 6) = point.d_pose;
    if (point.extrinsics_column != StateLayout::kAbsent)
      map.block(size(), point.extrinsics_column, 3, 6) = point.d_extrinsics;
    map.bottomRightCorner(3, 3) = point.d_coordinates;
    return map * state_.covariance().matrix().topLeftCorner(size() + 3, size() + 3) *
           map.transpose();
  }

  std::mt19937 random_{5};
  const Rig rig_ = test::Shortened("demo", 1).rig;
  FilterState state_{FindFilter(GetParam()).model,
                     rig_,
                     {},
                     1,
                     StartAt(0, test::RandomState(random_), {0.01, 0.1, 0.05, 0.01, 0.1})};
  Vector3d point_w_;
  std::vector<CloneObservation> observations_;
  MatrixXd h_state_;
  MatrixXd h_point_{8, 3};
  Eigen::VectorXd residual_;
  FeatureConstraint constraint_;
};

TEST_P(Feature, TheCompressedRowsAreTheNullSpaceProjection) {
  Information information(0, size());
  constraint_.AddNullSpacePart(information);
  MeasurementBatch batch;
  std::move(information).Compress(batch);
  EXPECT_EQ(batch.rows(), 5);
  const MatrixXd projector =
      MatrixXd::Identity(8, 8) -
      h_point_ * (h_point_.transpose() * h_point_).inverse() * h_point_.transpose();
  const MatrixXd h = test::Dense(batch, size());
  EXPECT_TRUE(Near(h.transpose() * h, h_state_.transpose() * projector * h_state_, 1e-4));
  EXPECT_TRUE(
      Near(h.transpose() * batch.residuals(), h_state_.transpose() * projector * residual_, 1e-6));

  // Tying the point's error to a pose adds columns within the span of the point's own, so which
  // pose it is tied to makes no difference.
  const LinearisedPoint tied = LinearisePoint(state_, AnchoredLandmark(state_, 0, 0, point_w_));
  EXPECT_TRUE(Near(projector * h_point_ * tied.d_pose, MatrixXd::Zero(8, 6), 1e-6));
}

TEST_P(Feature, TheDistanceIsThatOfTheNullSpacePart) {
  const MatrixXd null_space = h_point_.transpose().fullPivLu().kernel();
  const MatrixXd covariance = state_.covariance().matrix().topLeftCorner(size(), size());
  const MatrixXd innovation =
      h_state_ * covariance * h_state_.transpose() + 0.25 * MatrixXd::Identity(8, 8);
  const Eigen::VectorXd projected = null_space.transpose() * residual_;
  const double expected =
      projected.dot((null_space.transpose() * innovation * null_space).inverse() * projected);
  EXPECT_NEAR(constraint_.Distance2(state_.covariance(), 0.5), expected, 1e-6);
  EXPECT_GE(constraint_.Distance2IfStateWereExact(0.5), expected);
}

TEST_P(Feature, TheGateStopsAnOutlierAndWeightsLearnTheNoise) {
  TrackNoise noise({.track_persistence = 1});
  double sigma_px = 0;
  for (int i = 0; i < 200; ++i) {
    ASSERT_TRUE(constraint_.Linearise(state_, observations_, point_w_));
    sigma_px = noise.Weigh(constraint_, state_.covariance()).value();
  }
  EXPECT_NEAR(sigma_px, 0.5, 0.3);
  observations_[2].pixel.array() += 15;
  ASSERT_TRUE(constraint_.Linearise(state_, observations_, point_w_));
  EXPECT_FALSE(noise.Weigh(constraint_, state_.covariance()));
}

TEST_P(Feature, ALandmarkEntersWithItsCrossCovarianceInEitherFormAndKeepsItWhenReanchored) {
  const MatrixXd of_point = (h_point_.transpose() * h_point_).inverse();
  MatrixXd map = MatrixXd::Identity(size() + 3, size());
  map.bottomRows(3) = -of_point * h_point_.transpose() * h_state_;
  MatrixXd expected =
      map * state_.covariance().matrix().topLeftCorner(size(), size()) * map.transpose();
  expected.bottomRightCorner(3, 3) += of_point;

  constraint_.AddLandmark({0, point_w_, std::nullopt}, state_);
  EXPECT_TRUE(Near(JointWithWorldPoint(), expected, 1e-8));
  state_.RemoveLandmark(0);
  constraint_.AddLandmark(AnchoredLandmark(state_, 0, 0, point_w_), state_);
  EXPECT_TRUE(Near(JointWithWorldPoint(), expected, 1e-8));
  SlamUpdate({}, FeatureUse::kMultiState).MoveAnchors(0, state_);
  EXPECT_EQ(state_.landmarks()[0].anchor->clone, 3);
  EXPECT_TRUE(Near(JointWithWorldPoint(), expected, 1e-8));
}

TEST_P(Feature, PropagationLeavesAWorldLandmarksWorldErrorAlone) {
  constraint_.AddLandmark({0, point_w_, std::nullopt}, state_);
  const MatrixXd before = JointWithWorldPoint().bottomRightCorner(3, 3);
  state_.Propagate(test::RandomReadings(random_), {0.1, 0.1, 0.1, 0.1});
  EXPECT_TRUE(Near(JointWithWorldPoint().bottomRightCorner(3, 3), before, 1e-10));
}

TEST_P(Feature, PersistentErrorsWidenATracksSigmaByTheirRoot) {
  const auto settled_sigma_px = [&](double persistence) {
    TrackNoise noise({.track_persistence = persistence});
    double sigma_px = 0;
    for (int i = 0; i < 200; ++i) {
      constraint_.Linearise(state_, observations_, point_w_);
      sigma_px = noise.Weigh(constraint_, state_.covariance()).value();
    }
    return sigma_px;
  };
  EXPECT_NEAR(settled_sigma_px(9) / settled_sigma_px(1), 3, 1e-9);
}

INSTANTIATE_TEST_SUITE_P(All, Feature, testing::ValuesIn(FilterNames()), test::FilterTestName);

TEST(Triangulate, FindsThePointAndHowWellItIsKnown) {
  const Vector3d point(1, 10, 0);
  const auto from = [&](const Vector3d& origin) {
    return Ray{origin, (point - origin).normalized()};
  };
  const auto found = Triangulate(std::array{from({0.5, 0, 0}), from({1.5, 0, 0})});
  ASSERT_TRUE(found);
  EXPECT_TRUE(Near(found->point, point, 1e-9));
  EXPECT_NEAR(found->relative_sigma_per_rad, std::sqrt(2.0) * 10, 0.1);
}

TEST(Triangulate, RefusesRaysThatPartOrShareAnOrigin) {
  const Vector3d left = Vector3d(-0.1, 1, 0).normalized();
  const Vector3d right = Vector3d(0.1, 1, 0).normalized();
  EXPECT_FALSE(Triangulate(std::array{Ray{{0, 0, 0}, left}, Ray{{1, 0, 0}, right}}));
  EXPECT_FALSE(Triangulate(std::array{Ray{{0, 0, 0}, left}, Ray{{0, 0, 0}, right}}));
}

}  // namespace
}  // namespace rivio
