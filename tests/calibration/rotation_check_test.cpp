#include "calibration/rotation_check.h"

#include <gtest/gtest.h>

#include <random>

#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

TEST(RotationBetweenImages, IsNotMisledByTravelOrOutliers) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto draw = [&] {
    return Eigen::Vector3d{uniform(random), uniform(random), uniform(random)};
  };
  for (const double travel_m : {0.0, 0.01, 0.1}) {
    const Eigen::Vector3d rotation = 0.03 * draw();
    const Eigen::Vector3d travel = travel_m * draw().normalized();
    std::vector<RayPair> rays;
    for (int i = 0; i < 100; ++i) {
      const Eigen::Vector3d point = 2 * draw() + Eigen::Vector3d(0, 0, 4);
      const Eigen::Vector3d noise = (i % 20 == 0 ? 0.02 : 2e-4) * draw();
      rays.push_back({point.normalized(),
                      ((ExpSo3(-rotation) * (point - travel)).normalized() + noise).normalized()});
    }
    EXPECT_LT((RotationBetweenImages(rays, 1e-3).value() - rotation).norm(), 1.5e-3) << travel_m;
  }
}

class TurningRig : public testing::Test {
 protected:
  RotationCheck Compare(const Eigen::Matrix3d& declared_R_i_c) const {
    const auto rate_i = [&](double t) -> Eigen::Vector3d {
      return axes_.cwiseProduct(
          Eigen::Vector3d(std::sin(3 * t), std::sin(4.3 * t + 1), std::sin(0.2 * t * t)));
    };
    std::vector<ImuSample> imu(2000);
    for (int i = 0; i < std::ssize(imu); ++i) {
      imu[i] = {i * int64_t{5'000'000},
                gyro_gain_ * rate_i(0.005 * i) + Eigen::Vector3d(0.08, 0, 0)};
    }
    std::vector<ImageTurn> turns;
    for (int i = 0; i < 60; ++i) {
      const int64_t from_ns = 1'000'000'000 + i * int64_t{130'000'000};
      const Eigen::Vector3d noise =
          0.02 * Eigen::Vector3d(std::sin(91 * i), std::sin(57 * i), std::sin(33 * i));
      turns.push_back({from_ns, from_ns + 50'000'000,
                       R_i_c_.transpose() * rate_i(1.025 + 0.13 * i + shift_s_) + noise});
    }
    return FitRotations(turns, imu, declared_R_i_c).check;
  }

  Eigen::Matrix3d R_i_c_ = ExpSo3({0.3, -0.2, 1.4});
  Eigen::Vector3d axes_ = {0.5, 0.4, 0.6};
  double gyro_gain_ = 1;
  double shift_s_ = 0;
};

TEST_F(TurningRig, TellsTheFaultsApart) {
  EXPECT_EQ(Compare(R_i_c_).verdict, RotationVerdict::kAgrees);
  EXPECT_EQ(Compare(R_i_c_.transpose()).verdict, RotationVerdict::kInvertedExtrinsic);
  const RotationCheck tilted = Compare(R_i_c_ * ExpSo3({20 / kDegreesPerRadian, 0, 0}));
  EXPECT_EQ(tilted.verdict, RotationVerdict::kWrongExtrinsic);
  EXPECT_NEAR(tilted.extrinsic_error_deg, 20, 1);
  shift_s_ = 0.217;
  const RotationCheck shifted = Compare(R_i_c_);
  EXPECT_EQ(shifted.verdict, RotationVerdict::kTimeShift);
  EXPECT_NEAR(shifted.time_shift_s, shift_s_, 0.003);
  gyro_gain_ = 2;
  EXPECT_EQ(Compare(R_i_c_).verdict, RotationVerdict::kWrongScale);
}

TEST_F(TurningRig, ClaimsNothingThatTheMotionCannotShow) {
  axes_ = {0, 0, 0.6};
  EXPECT_EQ(Compare(R_i_c_).verdict, RotationVerdict::kAgrees);
  axes_.setZero();
  EXPECT_EQ(Compare(R_i_c_.transpose()).verdict, RotationVerdict::kInconclusive);
}

}  // namespace
}  // namespace rivio
