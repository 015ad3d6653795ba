#include "frontend/places/patch_search.h"

#include <gtest/gtest.h>

#include <Eigen/Geometry>
#include <cmath>
#include <random>

namespace rivio {
namespace {

/// Random blobs, which repeat every `period_px` in both directions.
GreyImage BlobImage(const Eigen::Affine2f& scene_from_pixel, float period_px, float gain) {
  constexpr int kWidth = 320;
  constexpr int kHeight = 240;
  constexpr int kLattice = 128;
  constexpr float kCellPx = 6;
  std::minstd_rand random(5);
  std::vector<float> lattice(size_t{kLattice} * kLattice);
  for (float& value : lattice) value = static_cast<float>(random() % 200);
  const int cells = static_cast<int>(period_px / kCellPx);
  GreyImage image = {kWidth, kHeight, {}};
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      const Eigen::Vector2f at = scene_from_pixel * Eigen::Vector2i(x, y).cast<float>() / kCellPx;
      float grey = 0;
      for (int corner = 0; corner < 4; ++corner) {
        const int i = static_cast<int>(std::floor(at.x())) + corner % 2;
        const int j = static_cast<int>(std::floor(at.y())) + corner / 2;
        grey += lattice[(i + 100 * cells) % cells * kLattice + (j + 100 * cells) % cells] *
                (1 - std::abs(at.x() - static_cast<float>(i))) *
                (1 - std::abs(at.y() - static_cast<float>(j)));
      }
      image.pixels.push_back(static_cast<uint8_t>(20 + gain * grey));
    }
  }
  return image;
}

/// How many of 25 features are found in a view that is turned, nearer and darker.
int CountFoundAgain(float period_px, float radius_px) {
  const Eigen::Affine2f later_from_earlier = Eigen::Translation2f(160, 120) *
                                             Eigen::Rotation2Df(0.7F) * Eigen::Scaling(1.2F) *
                                             Eigen::Translation2f(-160, -120);
  RigCamera camera;
  camera.model = {320, 240};
  const auto images = MakePatchSearch(camera, BlobImage(Eigen::Affine2f::Identity(), period_px, 1),
                                      BlobImage(later_from_earlier.inverse(), period_px, 0.6F));
  int found = 0;
  for (int i = 0; i < 25; ++i) {
    const Eigen::Vector2f from = Eigen::Vector2i(130 + i % 5 * 15, 90 + i / 5 * 15).cast<float>();
    const Eigen::Vector2f truth = later_from_earlier * from;
    const auto pixel = images->Find({from, truth + radius_px * Eigen::Vector2f(0.5F, -0.4F),
                                     later_from_earlier.linear(), radius_px});
    if (!pixel) continue;
    EXPECT_LT((*pixel - truth).norm(), 0.3);
    ++found;
  }
  return found;
}

TEST(PatchSearch, FindsFeaturesAgainFarFromWhereTheyAreExpected) {
  EXPECT_GT(CountFoundAgain(600, 30), 18);
  EXPECT_GT(CountFoundAgain(600, 70), 15);
}

TEST(PatchSearch, FindsNothingAmongLookAlikes) {
  EXPECT_GT(CountFoundAgain(30, 8), 18);
  EXPECT_EQ(CountFoundAgain(30, 60), 0);
}

}  // namespace
}  // namespace rivio
