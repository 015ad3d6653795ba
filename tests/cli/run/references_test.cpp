#include <fmt/core.h>
#include <Eigen/Geometry>

#include "cli/run_fixtures.h"
#include "evaluation/reference/coordinates.h"
#include "rivio/dataset/trajectory_file.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

using test::operator+;  // NOLINT(misc-unused-using-decls): clang-tidy 14 misses operators.

class OtherReferences : public testing::Test {
 protected:
  OtherReferences() {
    test::WriteTrackedSequence(folder_ / "data");
    truth_ = ReadTrajectory(folder_ / "data/mav0/state_groundtruth_estimate0/data.csv").trajectory;
  }

  std::string Write(const std::string& name, const Trajectory& trajectory) const {
    test::WriteFile(folder_ / name, FormatTum(trajectory.poses));
    return folder_ / name;
  }

  nlohmann::json Run(const test::Words& more) const {
    const test::Words run = {
        "run",      folder_ / "data", "--tracks", folder_ / "data/mav0/tracks.csv",
        "--filter", "ri-msckf",       "--out",    folder_ / "out"};
    test::ExpectExit(0, run + more);
    return test::ReadJson(folder_ / "out/report.json");
  }

  const test::TemporaryFolder folder_;
  Trajectory truth_;
};

double NumberAt(const nlohmann::json& document, const std::string& pointer) {
  return document.at(nlohmann::json::json_pointer(pointer));
}

TEST_F(OtherReferences, AWorldWithZDownScoresAndStartsAsWithZUp) {
  const auto run = [&](const Trajectory& truth) {
    return Run({"--groundtruth", Write("truth.tum", truth), "--init", "groundtruth"});
  };
  const nlohmann::json level = run(truth_);
  const nlohmann::json inverted = run(InWorld({ExpSo3({180 / kDegreesPerRadian, 0, 0})}, truth_));
  for (const std::string metric :
       {"ape_posyaw/translation_m/rmse", "nees/pose/mean", "nees_adjusted/pose/mean"}) {
    const std::string pointer = "/runs/0/metrics/" + metric;
    EXPECT_NEAR(NumberAt(inverted, pointer) / NumberAt(level, pointer), 1, 0.01) << metric;
  }
  EXPECT_THAT(inverted.at("sequences").dump(), testing::HasSubstr("up is -z"));
}

TEST_F(OtherReferences, FormatsAndNoiseCanBeStated) {
  std::string w_first;
  for (const StampedPose& pose : truth_.poses) {
    const Eigen::Vector3d& p = pose.T_w_i.p;
    const Eigen::Quaterniond q(pose.T_w_i.R);
    w_first += fmt::format("{} {} {} {} {} {} {} {}\n", pose.t_ns, p.x(), p.y(), p.z(), q.w(),
                           q.x(), q.y(), q.z());
  }
  const std::string file = folder_ / "poses.txt";
  test::WriteFile(file, w_first);
  const nlohmann::json report =
      Run({"--groundtruth", file, "--groundtruth-format", "euroc", "--external", "same=" + file,
           "--external-format", "euroc", "--groundtruth-noise", "0.02,0.1"});
  EXPECT_LT(NumberAt(report, "/runs/0/metrics/ape_posyaw/rotation_deg/rmse"), 5);
  EXPECT_LT(NumberAt(report, "/runs/1/metrics/ape/rotation_deg/rmse"), 1e-3);
  EXPECT_EQ(NumberAt(report, "/runs/0/metrics/nees_adjusted/reference_noise/position_m"), 0.02);
  EXPECT_EQ(NumberAt(report, "/scoring/ground_truth_noise_deg"), 0.1);
}

TEST_F(OtherReferences, APartialEstimateIsSaidToBeOne) {
  Trajectory part = truth_;
  part.poses.resize(part.poses.size() * 6 / 10);
  const nlohmann::json report = Run({"--external", "part=" + Write("part.tum", part)});
  EXPECT_EQ(NumberAt(report, "/runs/0/metrics/overlap/reference_share"), 1);
  EXPECT_NEAR(NumberAt(report, "/runs/1/metrics/overlap/reference_share"), 0.6, 0.05);
  EXPECT_THAT(test::ReadFile(folder_ / "out/comparison.md"),
              testing::HasSubstr("part (partial) cannot be compared"));
}

TEST_F(OtherReferences, EvalMovesTheEstimateToTheReferencesBodyAndRecordsItsInputs) {
  Trajectory camera = truth_;
  const Pose T_i_c = {ExpSo3({0, 0, 2 * std::asin(0.6)}), {0.1, 0.2, 0.3}};
  for (StampedPose& pose : camera.poses) pose.T_w_i = pose.T_w_i * T_i_c;
  const test::Words eval = {"eval", Write("camera.tum", camera), Write("imu.tum", truth_), "--json",
                            "-",    "--body-transform"};
  for (const char* transform :
       {"0.1,0.2,0.3,0,0,0.6,0.8", "0.28 -0.96 0 0.1 0.96 0.28 0 0.2 0 0 1 0.3"}) {
    const nlohmann::json result =
        nlohmann::json::parse(test::ExpectExit(0, eval + test::Words{transform}).out);
    EXPECT_LT(NumberAt(result, "/ape/translation_m/rmse"), 1e-6);
    EXPECT_LT(NumberAt(result, "/ape/rotation_deg/rmse"), 1e-3);
    EXPECT_EQ(NumberAt(result, "/body_transform/translation_m/2"), 0.3);
    EXPECT_EQ(result.at("estimate").at("fingerprint"),
              FingerprintOf(ReadTrajectory(folder_ / "imu.tum").trajectory));
  }
  for (const char* wrong : {"1,2,3", "0,0,0,0,0,0,2", "1 1 1 0 1 1 1 0 1 1 1 0"})
    test::ExpectExit(2, eval + test::Words{wrong});
}

}  // namespace

}  // namespace rivio
