#include <gmock/gmock.h>

#include <functional>
#include <map>
#include <numbers>

#include "common/statistics.h"
#include "estimator/simulated_recording.h"
#include "geometry/triangulation.h"
#include "rivio/frontend/frontend.h"
#include "simulation/renderer.h"

namespace rivio {
namespace {

/// The demo flight on another rig. Each is run from its sensors alone, with the defaults.
struct OtherRig {
  std::string name;
  std::function<void(Scenario&)> change;
};

void Resize(Camera& camera, int width, int height) {
  const double scale = width / 640.0;
  camera.width = width;
  camera.height = height;
  camera.intrinsics.head<4>() << 390 * scale, 390 * scale, 0.5 * width, 0.5 * height;
}

std::vector<OtherRig> OtherRigs() {
  const auto rates = [](double camera_hz, double imu_hz) {
    return [=](Scenario& scenario) {
      scenario.frame_rate_hz = camera_hz;
      scenario.imu_rate_hz = imu_hz;
    };
  };
  return {
      {"Narrow320", [](Scenario& scenario) { Resize(scenario.rig.cameras[0].model, 320, 200); }},
      {"Wide4k",
       [](Scenario& scenario) {
         Resize(scenario.rig.cameras[0].model, 3840, 2160);
         scenario.pixel_sigma_px = 2;
       }},
      {"Fisheye",
       [](Scenario& scenario) {
         Camera& camera = scenario.rig.cameras[0].model;
         camera.distortion = Distortion::kEquidistant;
         camera.intrinsics.head<8>() << 190, 190, 318, 202, 0.003, 0.001, -0.002, 0.0002;
       }},
      {"Camera5Hz", rates(5, 200)},
      {"Camera120Hz", rates(120, 400)},
      {"Imu25Hz", rates(10, 25)},
      {"Imu1kHz", rates(20, 1000)},
      {"Car",
       [](Scenario& scenario) {
         scenario = test::CarScenario(16, 10);
         // Without a bend, a tilt cannot be told from the accelerometer's bias.
         scenario.motion.y_m.waves = {{15, 0.4, 0}};
         scenario.motion.yaw_rad.waves = {{0.55, 0.4, 0.5 * std::numbers::pi}};
       }},
      {"HighDrone",
       [](Scenario& scenario) {
         for (Channel* channel : {&scenario.motion.x_m, &scenario.motion.y_m}) {
           for (Wave& wave : channel->waves) wave.amplitude *= 4;
         }
         scenario.motion.stops.clear();
         scenario.world.room_margin_m = 80;
       }},
  };
}

class AnyRig : public testing::TestWithParam<size_t> {};

TEST_P(AnyRig, FliesWithinOnePerCentOfItsPathAndIsHealthy) {
  Scenario scenario = test::Shortened("demo", 14);
  scenario.world.landmarks = 700;
  OtherRigs()[GetParam()].change(scenario);
  const test::SimulatedRecording recording(scenario);
  const test::Outcome outcome = recording.Run();
  EXPECT_EQ(outcome.result.estimates.size(), recording.frames.size());
  EXPECT_LT(outcome.error_m, 0.01 * outcome.path_m);
  EXPECT_THAT(outcome.result.doubts, testing::IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(Simulated, AnyRig, testing::Range(size_t{0}, OtherRigs().size()),
                         [](const testing::TestParamInfo<size_t>& rig) {
                           return OtherRigs()[rig.param].name;
                         });

/// How far the rendered tracks lie from the truth, as the median angle over a second of flight.
double TrackErrorRad(int width, int height) {
  Scenario scenario = test::Shortened("demo", 8);
  Resize(scenario.rig.cameras[0].model, width, height);
  const Simulator simulator(scenario);
  const Renderer renderer(simulator, 1);
  const std::vector<ImuSample> imu = simulator.Imu(1).samples;
  const RigCamera& camera = scenario.rig.cameras[0];
  const auto frontend = MakeFrontend(scenario.rig, {}, 0);
  std::map<int64_t, std::vector<Ray>> tracks;
  for (size_t i = 120; i < 132; ++i) {
    const Pose T_w_c = simulator.PoseAtExposure(i) * camera.T_i_c;
    for (const Observation& seen :
         frontend->Track({simulator.FrameStamp(i), {renderer.Render(i, 0)}}, imu).observations) {
      tracks[seen.track_id].push_back(
          {T_w_c.p, T_w_c.R * camera.model.Unproject(seen.pixel()).value()});
    }
  }
  std::vector<double> errors_rad;
  for (const auto& [id, rays] : tracks) {
    const auto located = rays.size() >= 8 ? Triangulate(rays) : std::nullopt;
    for (size_t i = 0; located && i < rays.size(); ++i) {
      errors_rad.push_back(
          ((located->point - rays[i].origin).normalized() - rays[i].direction).norm());
    }
  }
  EXPECT_GT(errors_rad.size(), 600) << width;
  return Median(errors_rad);
}

TEST(RenderedImages, MorePixelsAreNeverWorse) {
  double best_rad = TrackErrorRad(320, 180);
  for (const int width : {640, 1280, 1920, 3840}) {
    const double error_rad = TrackErrorRad(width, width * 9 / 16);
    EXPECT_LT(error_rad, 1.1 * best_rad) << width;
    best_rad = std::min(best_rad, error_rad);
  }
}

}  // namespace
}  // namespace rivio
