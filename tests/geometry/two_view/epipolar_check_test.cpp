#include "geometry/two_view/epipolar_check.h"

#include <Eigen/Geometry>

#include "rivio/geometry/so3.h"
#include "support/numeric.h"

namespace rivio {

TEST(EpipolarCheck, FindsOutliersDespiteAGyroscopeBias) {
  std::mt19937 random(1);
  std::mt19937_64 sampling(1);
  const Eigen::Vector3d travel(0.08, 0.02, 0.03);
  std::vector<RayMotion> motions;
  for (int i = 0; i < 120; ++i) {
    const Eigen::Vector3d point = test::RandomVector(random, 2) + Eigen::Vector3d(0, 0, 4);
    Eigen::Vector3d after = (point - travel).normalized() + test::RandomVector(random, 5e-4);
    if (i % 8 == 0) after += (i % 16 == 0 ? 0.01 : -0.01) * travel.cross(point).normalized();
    motions.push_back({ExpSo3({0.004, 0.001, -0.002}) * point.normalized(), after.normalized()});
  }
  MarkEpipolarOutliers(motions, 0.003, 0.005, sampling);
  for (int i = 0; i < 120; ++i) EXPECT_EQ(motions[i].inlier, i % 8 != 0) << i;
}

}  // namespace rivio
