#include "simulation/renderer.h"

#include <gtest/gtest.h>

#include <cmath>

#include "common/vector_unit.h"

namespace rivio {
namespace {

int GreyAt(const GreyImage& image, const Eigen::Vector2d& pixel) {
  return image.pixels.at(std::lround(pixel.y()) * image.width + std::lround(pixel.x()));
}

TEST(Renderer, ShowsTheRoomWhereTheCamerasProjectIt) {
  Scenario scenario = LoadScenario("demo");
  scenario.duration_s = 5;
  scenario.world.landmarks = 10'000;  // They lie on the walls, so they serve as probes.
  scenario.pixel_sigma_px = 0;
  const Simulator simulator(scenario);
  const Renderer renderer(simulator, 1);
  const GreyImage left = renderer.Render(90, 0);
  const GreyImage right_later = renderer.Render(95, 1);
  EXPECT_EQ(renderer.Render(90, 0).pixels, left.pixels);

  const auto mean_difference = [&](const Eigen::Vector2d& shift_px) {
    double sum = 0;
    int count = 0;
    const std::vector<RigCamera>& cameras = scenario.rig.cameras;
    const Pose T_left_w = (simulator.PoseAtExposure(90) * cameras[0].T_i_c).Inverse();
    const Pose T_right_w = (simulator.PoseAtExposure(95) * cameras[1].T_i_c).Inverse();
    for (const Eigen::Vector3d& point : simulator.landmarks_m()) {
      const auto a = cameras[0].model.Project(T_left_w * point);
      const auto b = cameras[1].model.Project(T_right_w * point);
      if (!a || !b || !cameras[0].model.Contains(*a) || !cameras[1].model.Contains(*b, 2)) continue;
      sum += std::abs(GreyAt(left, *a) - GreyAt(right_later, *b + shift_px));
      ++count;
    }
    EXPECT_GT(count, 300);
    return sum / count;
  };
  const double in_place = mean_difference({0, 0});
  EXPECT_LT(in_place, 6);
  EXPECT_GT(mean_difference({1, 0}), 1.3 * in_place);
  EXPECT_GT(mean_difference({0, -1}), 1.3 * in_place);
}

TEST(Renderer, GivesTheSameBytesWithEveryInstructionSet) {
  Scenario scenario = LoadScenario("demo");
  scenario.duration_s = 4;
  scenario.rig.cameras.resize(1);
  Camera& fisheye = scenario.rig.cameras[0].model;  // Its corners have no rays.
  fisheye = {131, 101, Distortion::kEquidistant};
  fisheye.intrinsics.head<4>() << 35, 35, 65, 50;
  const Simulator simulator(scenario);
  const Renderer renderer(simulator, 1);
  const GreyImage image = renderer.Render(80, 0);
  ASSERT_EQ(image.pixels.size(), 131 * 101);
  EXPECT_EQ(image.pixels.front(), 0);
  EXPECT_GT(GreyAt(image, {65, 50}), 0);
  for (const VectorUnit unit :
       {VectorUnit::kBaseline, VectorUnit::kSse4, VectorUnit::kAvx2, VectorUnit::kAvx512}) {
    LimitVectorUnit(unit);
    EXPECT_TRUE(renderer.Render(80, 0).pixels == image.pixels) << static_cast<int>(unit);
  }
}

}  // namespace
}  // namespace rivio
