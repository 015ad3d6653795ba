#include "rivio/geometry/so3.h"

#include "rivio/geometry/pose.h"
#include "support/numeric.h"

namespace rivio {

using test::Near;

TEST(So3, LogInvertsExpAndTheJacobianMatchesAtEveryScale) {
  std::mt19937 random(1);
  for (const double scale : {0.0, 1e-9, 1e-4, 0.018, 0.03, 0.5, 1.7}) {
    const Eigen::Vector3d a = test::RandomVector(random, scale);
    const Eigen::Matrix3d rotation = ExpSo3(a);
    EXPECT_TRUE(Near(rotation * rotation.transpose(), Eigen::Matrix3d::Identity(), 1e-14));
    EXPECT_TRUE(Near(LogSo3(rotation), a, 1e-13));
    const auto change = [&](const Eigen::VectorXd& d) -> Eigen::VectorXd {
      return LogSo3(ExpSo3(a + d) * rotation.transpose());
    };
    EXPECT_TRUE(Near(LeftJacobianSo3(a), test::NumericJacobian(3, change), 1e-8));
  }
}

TEST(Pose, InterpolatesAlongTheShortestArc) {
  const Pose middle =
      Interpolate({ExpSo3({0, 0, 3}), {0, 0, 0}}, {ExpSo3({0, 0, -3}), {2, 0, 0}}, 0.5);
  EXPECT_TRUE(Near(middle * Eigen::Vector3d(1, 0, 0), Eigen::Vector3d::Zero(), 1e-12));
}

}  // namespace rivio
