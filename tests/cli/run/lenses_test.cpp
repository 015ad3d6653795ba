#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "cli/program.h"
#include "geometry/cameras/lens.h"
#include "rivio/simulation/scenario.h"

namespace rivio::test {
namespace {

/// For an image of 320x320. The wide ones see over 180 degrees across it.
std::string LensKeys(Distortion distortion) {
  switch (distortion) {
    case Distortion::kRadialTangential:
      return "[200, 200, 160, 160], distortion: [-0.25, 0.06, 0.0002, -0.0001]";
    case Distortion::kRational:
      return "[190, 190, 160, 160], distortion: [0.5, -0.05, 0.0004, 0, 0.01, 0.85, 0.04, 0.01]";
    case Distortion::kEquidistant:
      return "[96, 96, 160, 160], distortion: [0.004, 0.001, -0.002, 0.0002]";
    case Distortion::kDoubleSphere:
      return "[79, 79, 160, 160], distortion: [-0.18, 0.59]";
    case Distortion::kExtendedUnified:
      return "[96, 96, 160, 160], distortion: [0.62, 1.05]";
    case Distortion::kUnified:
      return "[205, 205, 160, 160], distortion: [-0.1, 0.1, 0.0005, 0, 0, 1.2]";
    case Distortion::kFieldOfView:
      return "[100, 100, 160, 160], distortion: [0.93]";
  }
  return "";
}

class EveryLens : public testing::TestWithParam<Distortion> {};

TEST_P(EveryLens, FliesASimulatedSequence) {
  const TemporaryFolder folder;
  std::string scenario = ScenarioText("demo");
  scenario.replace(scenario.find("\ncameras:"), std::string::npos, "\ncameras:\n");
  for (const double side_m : {-0.055, 0.055}) {
    scenario += fmt::format(
        "  - {{resolution: [320, 320], model: {}, intrinsics: {}, position_m: [0, {}, 0],\n"
        "     R_imu_camera: [[0, -1, 0], [1, 0, 0], [0, 0, 1]]}}\n",
        LensOf(GetParam()).name, LensKeys(GetParam()), side_m);
  }
  WriteFile(folder / "lens.yaml", scenario);
  const Outcome simulated = Rivio(
      {"simulate", "--scenario", folder / "lens.yaml", "--duration", "7", "--out", folder / "seq"});
  ASSERT_EQ(simulated.exit_code, 0) << simulated;
  const Outcome outcome = Rivio(
      {"run", "--repeats=1", folder / "seq", "--filter", "ri-msckf", "--out", folder / "out"});
  ASSERT_EQ(outcome.exit_code, 0) << outcome;
  const nlohmann::json metrics = ReadJson(folder / "out/report.json")["runs"][0]["metrics"];
  EXPECT_LT(metrics["ape"]["translation_m"]["rmse"].get<double>(), 0.015) << outcome;
}

INSTANTIATE_TEST_SUITE_P(Lenses, EveryLens, testing::ValuesIn(AllDistortions()));

}  // namespace
}  // namespace rivio::test
