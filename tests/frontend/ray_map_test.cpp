#include "frontend/ray_map.h"

#include <gtest/gtest.h>

#include <random>

#include "geometry/cameras/lens.h"

namespace rivio {
namespace {

Camera WideCamera(Distortion distortion, double focal_px, const std::vector<double>& coefficients) {
  Camera camera;
  camera.width = 752;
  camera.height = 480;
  camera.intrinsics.head<4>() << focal_px, focal_px, 370, 245;
  SetLens(distortion, coefficients, camera);
  return camera;
}

TEST(RayMap, IsRightToAFewHundredthsOfAPixelAndHasNoRayWhereTheLensHasNone) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> share(0, 1);
  int without_ray = 0;
  for (const Camera& camera :
       {WideCamera(Distortion::kRadialTangential, 458, {-0.28, 0.07, 2e-4, 0}),
        WideCamera(Distortion::kRadialTangential, 2000, {}),
        WideCamera(Distortion::kEquidistant, 190, {0.003, 0.0007}),
        WideCamera(Distortion::kExtendedUnified, 190, {0.63, 1.04})}) {
    const RayMap map(camera);
    for (int i = 0; i < 2000; ++i) {
      const Eigen::Vector2f pixel(751 * share(random), 479 * share(random));
      const auto ray = map.At(pixel);
      const auto exact = camera.Unproject(pixel.cast<double>());
      ASSERT_EQ(ray.has_value(), exact.has_value());
      without_ray += ray ? 0 : 1;
      // Far behind its own plane, a lens folds too quickly for any table.
      if (!ray || !exact || exact->z() < 0) continue;
      EXPECT_LT((*ray - *exact).norm() * camera.focal_px(), 0.05);
    }
  }
  EXPECT_GT(without_ray, 0);
}

}  // namespace
}  // namespace rivio
