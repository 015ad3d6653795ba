// The properties that every lens model has.

#include "rivio/geometry/camera.h"

#include <cmath>

#include "geometry/cameras/lens.h"
#include "support/numeric.h"

namespace rivio {
namespace {

struct LensSample {
  double focal_px;
  std::vector<double> coefficients;
  double half_field_deg;  ///< It sees at least this far from the axis.
};

LensSample SampleOf(Distortion distortion) {
  switch (distortion) {
    case Distortion::kRadialTangential:
      return {420, {-0.27, 0.07, 0.0003, -0.0001, 0.002}, 45};
    case Distortion::kEquidistant:
      return {215, {0.004, 0.001, -0.002, 0.0002}, 100};
    case Distortion::kRational:
      return {400, {0.52, -0.06, 0.0004, -0.0002, 0.012, 0.87, 0.04, 0.01}, 50};
    case Distortion::kDoubleSphere:
      return {180, {-0.18, 0.59}, 100};
    case Distortion::kExtendedUnified:
      return {215, {0.62, 1.05}, 100};
    case Distortion::kUnified:
      return {520, {-0.12, 0.2, 0.0005, -0.0003, 0, 1.2}, 100};
    case Distortion::kFieldOfView:
      return {270, {0.93}, 100};
  }
  return {};
}

class CameraModels : public testing::TestWithParam<Distortion> {
 protected:
  CameraModels() {
    camera_.intrinsics.head<4>() << sample_.focal_px, sample_.focal_px - 1, 322, 238;
    SetLens(GetParam(), sample_.coefficients, camera_);
  }

  static Eigen::Vector3d RayAt(double off_axis_deg) {
    const double angle = off_axis_deg * M_PI / 180;
    return {0.8 * std::sin(angle), -0.6 * std::sin(angle), std::cos(angle)};
  }

  void ExpectJacobiansAt(const Eigen::Vector3d& point) const {
    Camera::PointJacobian d_point;
    Camera::IntrinsicsJacobian d_intrinsics;
    ASSERT_TRUE(camera_.Project(point, &d_point, &d_intrinsics));
    const auto project = [&](const Eigen::VectorXd& d) -> Eigen::VectorXd {
      Camera changed = camera_;
      changed.intrinsics.head<8>() += d.tail<8>();
      return changed.Project(point + d.head<3>()).value();
    };
    const Eigen::MatrixXd numeric = test::NumericJacobian(11, project);
    EXPECT_TRUE(test::Near(d_point, numeric.leftCols(3), 1e-5));
    EXPECT_TRUE(test::Near(d_intrinsics, numeric.rightCols(8), 1e-4));
  }

  LensSample sample_ = SampleOf(GetParam());
  Camera camera_{.width = 640, .height = 480};
};

TEST_P(CameraModels, ProjectionInvertsUnprojectionOverTheImage) {
  for (const double u : {0.0, 100.0, 322.0, 639.0}) {
    for (const double v : {0.0, 238.0, 400.0}) {
      const Eigen::Vector3d ray = camera_.Unproject({u, v}).value();
      EXPECT_NEAR(ray.norm(), 1, 1e-12);
      EXPECT_TRUE(test::Near(camera_.Project(3 * ray).value(), Eigen::Vector2d(u, v), 1e-7));
      ExpectJacobiansAt(3 * ray);
    }
  }
}

TEST_P(CameraModels, UnprojectionInvertsProjectionOverTheFieldOfView) {
  for (int step = 0; step <= 5; ++step) {
    const Eigen::Vector3d ray = RayAt(sample_.half_field_deg * step / 5);
    EXPECT_TRUE(test::Near(camera_.Unproject(camera_.Project(ray).value()).value(), ray, 1e-8));
    ExpectJacobiansAt(2 * ray);
  }
}

TEST_P(CameraModels, TheImageNeverFoldsBack) {
  double last_px = -1;
  for (int angle_deg = 0; angle_deg < 180; ++angle_deg) {
    const auto pixel = camera_.Project(RayAt(angle_deg));
    if (!pixel) continue;
    const double radius_px = (*pixel - Eigen::Vector2d(322, 238)).norm();
    EXPECT_GT(radius_px, last_px - 0.05) << angle_deg;
    last_px = radius_px;
  }
}

TEST_P(CameraModels, PointsBehindTheCameraHaveNoPixel) {
  EXPECT_FALSE(camera_.Project({0.1, 0, -1}));
  EXPECT_FALSE(camera_.Project({0, 0, 0}));
}

TEST_P(CameraModels, TheFocalLengthTurnsSmallAnglesIntoPixels) {
  const Eigen::Vector2d pixel = camera_.Project({1e-5, 1e-5, 1}).value();
  EXPECT_NEAR((pixel.x() - 322 + pixel.y() - 238) / 2e-5, camera_.focal_px(), 1e-3);
}

TEST_P(CameraModels, CoefficientsReadBackAndHaveAPrior) {
  EXPECT_EQ(LensCoefficients(camera_), sample_.coefficients);
  EXPECT_GT(DistortionPriorSigmas(camera_).minCoeff(), 0);
}

INSTANTIATE_TEST_SUITE_P(All, CameraModels, testing::ValuesIn(AllDistortions()));

TEST(FieldOfViewLens, FollowsItsFormulaAndIsAPinholeAtZero) {
  Camera camera{.width = 640, .height = 480};
  camera.intrinsics.head<4>() << 100, 100, 0, 0;
  SetLens(Distortion::kFieldOfView, std::array{0.9}, camera);
  EXPECT_NEAR(camera.Project({1.4, 0, 2}).value().x(), 100 * std::atan(1.4 * std::tan(0.45)) / 0.9,
              1e-10);
  SetLens(Distortion::kFieldOfView, {}, camera);
  EXPECT_NEAR(camera.Project({1.4, 0, 2}).value().x(), 70, 1e-8);
  EXPECT_NEAR(camera.Unproject({100, 0}).value().z(), std::sqrt(0.5), 1e-10);
}

}  // namespace
}  // namespace rivio
