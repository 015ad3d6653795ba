#include <gmock/gmock.h>

#include "estimator/filter/linearisation.h"
#include "estimator/fixtures.h"
#include "estimator/imu/propagation.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

using Eigen::MatrixXd;
using Eigen::Vector3d;
using Eigen::VectorXd;
using test::Near;
using test::NumericJacobian;

/// Every Jacobian of every registered filter, against differences of its own retraction.
class ErrorModels : public testing::TestWithParam<std::string> {
 protected:
  const FilterKind kind_ = FindFilter(GetParam());
  const ErrorModel& model_ = *kind_.model;
  std::mt19937 random_{7};
  const NavState state_ = test::RandomState(random_);
};

TEST_P(ErrorModels, DifferenceInvertsRetract) {
  const Vector15d error = test::RandomMatrix(random_, 15, 1, 0.8);
  EXPECT_TRUE(Near(model_.Difference(model_.Retract(state_, error), state_), error, 1e-12));
}

TEST_P(ErrorModels, WorldErrorJacobianMatches) {
  const auto world_error = [&](const VectorXd& error) -> VectorXd {
    const NavState moved = model_.Retract(state_, error);
    VectorXd world(15);
    world << LogSo3(moved.T_w_i.R * state_.T_w_i.R.transpose()), moved.T_w_i.p, moved.v_w_mps,
        moved.gyro_bias_radps, moved.accel_bias_mps2;
    return world;
  };
  EXPECT_TRUE(Near(test::WholeToWorld(model_, state_), NumericJacobian(15, world_error), 1e-7));
}

TEST_P(ErrorModels, FAndGMatch) {
  constexpr int64_t kStepNs = 10'000;
  const Vector3d gyro(0.4, -0.7, 0.9);
  const Vector3d accel(2, -3, 9);
  // The rate of the error, for an error in the state and noise on the readings.
  const auto rate = [&](const VectorXd& input) -> VectorXd {
    const auto error_after = [&](int64_t t_ns) {
      const Vector3d true_gyro = gyro - input.segment<3>(15);
      const Vector3d true_accel = accel - input.segment<3>(18);
      return model_.Difference(Integrate(model_.Retract(state_, input.head<15>()),
                                         {0, true_gyro, true_accel}, {t_ns, true_gyro, true_accel}),
                               Integrate(state_, {0, gyro, accel}, {t_ns, gyro, accel}));
    };
    return (error_after(kStepNs) - error_after(-kStepNs)).head<9>() / (2e-9 * kStepNs);
  };
  const MatrixXd numeric = NumericJacobian(21, rate, 1e-4);
  const ErrorDynamics dynamics =
      model_.Dynamics(state_, gyro - state_.gyro_bias_radps, accel - state_.accel_bias_mps2);
  MatrixXd f = dynamics.F;
  f.rightCols(6) *= MatrixXd(model_.BiasesToWorldError(state_));
  EXPECT_TRUE(Near(f, numeric.leftCols(15), 1e-5));
  EXPECT_TRUE(Near(dynamics.G, numeric.rightCols(6), 1e-5));
}

TEST_P(ErrorModels, TransitionMatches) {
  const std::vector<ImuSample> readings = test::RandomReadings(random_);
  Propagation step = Propagate(model_, state_, readings, {});
  model_.AdjustTransition(state_, step.state, 0.05, step.transition);
  const auto error_after = [&](const VectorXd& error) -> VectorXd {
    return model_.Difference(Propagate(model_, model_.Retract(state_, error), readings, {}).state,
                             step.state);
  };
  EXPECT_TRUE(
      Near(InModelError(model_, state_, step).transition, NumericJacobian(15, error_after), 5e-5));
}

TEST_P(ErrorModels, ProcessNoiseMatchesTheEffectOfEachReading) {
  const std::vector<ImuSample> readings = test::RandomReadings(random_);
  const ImuNoise noise{1, 0.5, 2, 1.5};
  const Propagation step = Propagate(model_, state_, readings, noise);
  const auto error_after = [&](const VectorXd& white) -> VectorXd {
    NavState state = state_;
    for (int i = 0; i < 10; ++i) {
      std::array<ImuSample, 2> ends{readings[i], readings[i + 1]};
      for (ImuSample& end : ends) {
        end.gyro_radps += noise.gyro_density / std::sqrt(0.005) * white.segment<3>(6 * i);
        end.accel_mps2 += noise.accel_density / std::sqrt(0.005) * white.segment<3>(6 * i + 3);
      }
      const auto walk_half_a_step = [&] {
        const double root_s = 0.5 * std::sqrt(0.005);
        state.gyro_bias_radps += noise.gyro_walk * root_s * white.segment<3>(60 + 6 * i);
        state.accel_bias_mps2 += noise.accel_walk * root_s * white.segment<3>(63 + 6 * i);
      };
      walk_half_a_step();
      state = Integrate(state, ends[0], ends[1]);
      walk_half_a_step();
    }
    return model_.Difference(state, step.state);
  };
  const MatrixXd effect = NumericJacobian(120, error_after);
  EXPECT_TRUE(Near(InModelError(model_, state_, step).noise, effect * effect.transpose(),
                   2e-3 * step.noise.maxCoeff()));
}

TEST_P(ErrorModels, SightingAndWorldLandmarkJacobiansMatch) {
  const Vector3d point(3, -8, 2);
  const auto in_body = [&](const VectorXd& error) -> VectorXd {
    return model_.Retract(state_, error.head<15>()).T_w_i.Inverse() *
           model_.RetractPoint(point, error.tail<3>(), error.head<3>());
  };
  const SightingJacobians jacobians = model_.Sighting(state_.T_w_i, state_.T_w_i, point);
  MatrixXd expected = MatrixXd::Zero(3, 18);
  expected.leftCols<6>() = jacobians.d_pose;
  expected.leftCols<3>() += jacobians.d_point * model_.PointCoupling(point);
  expected.rightCols<3>() = jacobians.d_point;
  EXPECT_TRUE(Near(expected, NumericJacobian(18, in_body), 1e-7));
  EXPECT_TRUE(Near(model_.ErrorModel::Sighting(state_.T_w_i, state_.T_w_i, point).d_pose,
                   jacobians.d_pose, 1e-12));
}

TEST_P(ErrorModels, StartingCovarianceSurvivesTheModelsCoordinates) {
  const FilterStart start = StartAt(0, state_, {0.1, 0.2, 0.3, 0.4, 0.5});
  const FilterState filter(kind_.model, LoadScenario("demo").rig, {}, 0, start);
  EXPECT_TRUE(Near(filter.NavCovariance(), start.covariance, 1e-12));
}

/// A state with two clones, everything being calibrated, and one landmark.
class PopulatedState : public ErrorModels {
 protected:
  PopulatedState() {
    filter_.AddClone(readings_.back().gyro_radps);
    filter_.Propagate(readings_, {});
    filter_.AddClone(readings_.back().gyro_radps);
  }

  static EstimatorOptions AllCalibration() {
    EstimatorOptions options;
    options.calibrate_intrinsics = true;
    options.time_offset_sigma_s = 1;
    return options;
  }

  Pose RetractClone(int slot, const VectorXd& error) const {
    Vector15d pose_error = Vector15d::Zero();
    pose_error.head<6>() = error.segment<6>(filter_.layout().OfClone(slot));
    return model_.Retract({filter_.clone(slot).T_w_i}, pose_error).T_w_i;
  }

  const Rig rig_ = LoadScenario("demo").rig;
  const std::vector<ImuSample> readings_ = test::RandomReadings(random_);
  FilterState filter_{kind_.model, rig_, AllCalibration(), 1, StartAt(0, state_, {1, 1, 1, 1, 1})};
};

TEST_P(PopulatedState, CloneJacobianMatches) {
  const NavState now = filter_.nav();
  const auto clone_error = [&](const VectorXd& error) -> VectorXd {
    ImuSample later = readings_.back();
    later.t_ns += std::llround(1e9 * error[15]);
    const NavState cloned =
        Integrate(model_.Retract(now, error.head<15>()), readings_.back(), later);
    return model_.Difference({cloned.T_w_i}, {now.T_w_i}).head<6>();
  };
  const auto covariance = filter_.covariance().matrix();
  EXPECT_TRUE(Near(covariance.block(filter_.layout().OfClone(1), 0, 6, 16),
                   NumericJacobian(16, clone_error) * covariance.topLeftCorner(16, 16), 1e-5));
}

TEST_P(PopulatedState, BodyVelocityJacobianMatches) {
  const auto body_velocity = [&](const VectorXd& error) -> VectorXd {
    const NavState moved = model_.Retract(filter_.nav(), error);
    return moved.T_w_i.R.transpose() * moved.v_w_mps;
  };
  EXPECT_TRUE(
      Near(filter_.BodyVelocityJacobian(), NumericJacobian(15, body_velocity).leftCols(9), 1e-7));
}

TEST_P(PopulatedState, PixelJacobianOfAnAnchoredLandmarkMatches) {
  const StateLayout& layout = filter_.layout();
  const Vector3d point_w =
      filter_.clone(1).T_w_i * (rig_.cameras[1].T_i_c * Vector3d(0.8, -0.5, 4));
  Landmark landmark = AnchoredLandmark(filter_, 0, 0, point_w);
  EXPECT_TRUE(Near(LinearisePoint(filter_, landmark).point_w, point_w, 1e-12));
  landmark.coordinates += Vector3d(0.03, -0.02, 0.01);

  const auto pixel_at = [&](const VectorXd& error) -> VectorXd {
    const Vector3d x = landmark.coordinates + error.tail<3>();
    const auto mounted = [&](int index) {
      RigCamera camera = rig_.cameras[index];
      camera.T_i_c.R = ExpSo3(error.segment<3>(layout.extrinsics[index])) * camera.T_i_c.R;
      camera.T_i_c.p += error.segment<3>(layout.extrinsics[index] + 3);
      return camera;
    };
    const Vector3d point = RetractClone(0, error) * mounted(0).T_i_c *
                           (landmark.anchor->R_c_a * Vector3d(x[0], x[1], 1) * std::exp(x[2]));
    RigCamera camera = mounted(1);
    camera.model.intrinsics.head<4>() += error.segment<4>(layout.intrinsics[1]);
    camera.model.intrinsics.segment<4>(4) += error.segment<4>(layout.distortion[1]);
    return camera.model.Project((RetractClone(1, error) * camera.T_i_c).Inverse() * point).value();
  };
  const LinearisedPoint point = LinearisePoint(filter_, landmark);
  MeasurementBatch batch;
  const LinearisedPixel pixel =
      LinearisePixel(filter_, 1, 1, {0, 0}, 1, point.point_w, batch).value();
  point.AddFrameColumns(pixel.d_point, *pixel.jacobian);
  pixel.jacobian->Add(layout.landmarks, pixel.d_point * point.d_coordinates);
  EXPECT_TRUE(Near(test::Dense(batch, layout.landmarks + 3),
                   NumericJacobian(layout.landmarks + 3, pixel_at), 1e-4));
}

INSTANTIATE_TEST_SUITE_P(All, ErrorModels, testing::ValuesIn(FilterNames()), test::FilterTestName);
INSTANTIATE_TEST_SUITE_P(All, PopulatedState, testing::ValuesIn(FilterNames()),
                         test::FilterTestName);

TEST(Registry, SuggestsTheNearestNameAndRefusesDuplicates) {
  EXPECT_THAT([] { FindFilter("rimsckf"); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("'ri-msckf'")));
  EXPECT_THROW(RegisterFilter(FindFilter("ekf")), std::invalid_argument);
}

}  // namespace
}  // namespace rivio
