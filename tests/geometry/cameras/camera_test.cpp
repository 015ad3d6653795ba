#include "rivio/geometry/camera.h"

#include "support/numeric.h"

namespace rivio {
namespace {

Camera MakeCamera(Distortion distortion) {
  Camera camera{.width = 640, .height = 480, .distortion = distortion};
  if (distortion == Distortion::kEquidistant) {
    camera.intrinsics << 215, 214, 322, 238, 0.004, 0.001, -0.002, 0.0002;
  } else {
    camera.intrinsics << 420, 418, 322, 238, -0.27, 0.07, 0.0003, -0.0001;
    camera.radial_k3 = 0.002;
  }
  return camera;
}

class CameraModels : public testing::TestWithParam<Distortion> {};

TEST_P(CameraModels, UnprojectionInvertsProjectionAndJacobiansMatch) {
  const Camera camera = MakeCamera(GetParam());
  for (const double u : {0.0, 100.0, 322.0, 639.0}) {
    for (const double v : {0.0, 238.0, 400.0}) {
      const Eigen::Vector3d point = 3 * camera.Unproject({u, v}).value();
      Camera::PointJacobian d_point;
      Camera::IntrinsicsJacobian d_intrinsics;
      EXPECT_TRUE(test::Near(camera.Project(point, &d_point, &d_intrinsics).value(),
                             Eigen::Vector2d(u, v), 1e-7));
      const auto project = [&](const Eigen::VectorXd& d) -> Eigen::VectorXd {
        Camera changed = camera;
        changed.intrinsics += d.tail<8>();
        return changed.Project(point + d.head<3>()).value();
      };
      const Eigen::MatrixXd numeric = test::NumericJacobian(11, project);
      EXPECT_TRUE(test::Near(d_point, numeric.leftCols(3), 1e-5));
      EXPECT_TRUE(test::Near(d_intrinsics, numeric.rightCols(8), 1e-4));
    }
  }
}

TEST_P(CameraModels, PointsBehindTheCameraHaveNoPixel) {
  EXPECT_FALSE(MakeCamera(GetParam()).Project({0.1, 0, -1}));
  EXPECT_FALSE(MakeCamera(GetParam()).Project({0, 0, 0}));
}

INSTANTIATE_TEST_SUITE_P(All, CameraModels,
                         testing::Values(Distortion::kRadialTangential, Distortion::kEquidistant));

}  // namespace
}  // namespace rivio
