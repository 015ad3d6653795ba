#include <fmt/format.h>

#include <Eigen/Geometry>
#include <random>

#include "cli/run_fixtures.h"
#include "rivio/dataset/sequence.h"
#include "rivio/dataset/trajectory_file.h"
#include "rivio/geometry/so3.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

/// Each pose of a file in OpenVINS' columns, with these variances on the diagonals.
std::string WithCovariances(const std::vector<StampedPose>& poses,
                            const std::function<Vector6d(size_t)>& variances_at) {
  std::string text =
      "# timestamp(s) tx ty tz qx qy qz qw Pr11 Pr12 Pr13 Pr22 Pr23 Pr33 Pt11 Pt12 Pt13 Pt22 Pt23 "
      "Pt33\n";
  for (size_t i = 0; i < poses.size(); ++i) {
    const std::string row = FormatTum({&poses[i], 1});
    const size_t start = row.find('\n') + 1;
    const Vector6d v = variances_at(i);
    text +=
        fmt::format("{} {} 0 0 {} 0 {} {} 0 0 {} 0 {}\n", row.substr(start, row.size() - start - 1),
                    v[0], v[1], v[2], v[3], v[4], v[5]);
  }
  return text;
}

class External : public testing::Test {
 protected:
  External() {
    ExpectExit(0, {"simulate", "--out", data_ / "demo", "--duration", "30", "--no-images"});
    const Trajectory truth =
        ReadTrajectory(data_ / "demo/mav0/state_groundtruth_estimate0/data.csv").trajectory;
    const size_t step = truth.poses.size() / 600;
    // In a world of its own.
    const Pose T_own_w = {ExpSo3({0, 0, 2}), {5, -3, 1}};
    for (size_t i = 0; i < truth.poses.size(); i += step)
      poses_.push_back({truth.poses[i].t_ns, T_own_w * truth.poses[i].T_w_i});
  }

  Vector6d Noise() {
    Vector6d noise;
    for (int i = 0; i < 6; ++i) noise[i] = sigmas_[i] * normal_(random_);
    return noise;
  }

  void WriteNoisyRun(const std::filesystem::path& file, bool in_body) {
    std::vector<StampedPose> poses = poses_;
    for (StampedPose& pose : poses) {
      const Vector6d noise = Noise();
      const Eigen::Matrix3d turn = ExpSo3(noise.head<3>());
      pose.T_w_i = {
          in_body ? Eigen::Matrix3d(pose.T_w_i.R * turn) : Eigen::Matrix3d(turn * pose.T_w_i.R),
          pose.T_w_i.p + noise.tail<3>()};
    }
    WriteFile(file,
              WithCovariances(poses, [this](size_t) { return Vector6d(sigmas_.cwiseAbs2()); }));
  }

  nlohmann::json Score(const std::filesystem::path& path, const Words& flags = {},
                       int exit_code = 0) const {
    ExpectExit(exit_code, RunOnTracks(data_, folder_ / "out") +
                              Words{"--filter", "none", "--external", "ov=" + path.string()} +
                              flags);
    return ReadJson(folder_ / "out/report.json").at("runs");
  }

  static double MeanNees(const nlohmann::json& runs, const char* part) {
    double sum = 0;
    for (const nlohmann::json& run : runs)
      sum += run.at("metrics").at("nees").at(part).at("mean").get<double>();
    return sum / static_cast<double>(runs.size());
  }

  const TemporaryFolder folder_;
  const std::filesystem::path data_ = folder_ / "data";
  /// Much more about one axis than the others, so that the frame matters.
  Vector6d sigmas_ = (Vector6d() << 0.02, 0.002, 0.005, 0.01, 0.03, 0.02).finished();
  std::vector<StampedPose> poses_;

 private:
  std::mt19937_64 random_{1};
  std::normal_distribution<double> normal_;
};

TEST_F(External, NoiseOfAStatedSizeGetsTheIdealNeesInEitherFrame) {
  for (const bool in_body : {true, false}) {
    WriteNoisyRun(folder_ / "run.txt", in_body);
    const nlohmann::json right =
        Score(folder_ / "run.txt", in_body ? Words() : Words{"--external-covariance", "world"});
    fmt::print("{}: {:.2f} {:.2f} {:.2f}\n", in_body ? "body" : "world",
               MeanNees(right, "orientation"), MeanNees(right, "position"),
               MeanNees(right, "pose"));
    EXPECT_NEAR(MeanNees(right, "orientation"), 3, 0.45);
    EXPECT_NEAR(MeanNees(right, "position"), 3, 0.45);
    EXPECT_NEAR(MeanNees(right, "pose"), 6, 0.9);
    EXPECT_GT(
        MeanNees(Score(folder_ / "run.txt", {"--external-covariance", in_body ? "world" : "body"}),
                 "orientation"),
        6);
  }
}

TEST_F(External, TheCovariancesOfACamerasPosesMoveToTheImuWithThem) {
  SequenceOptions options;
  options.tracks_file = data_ / "demo/mav0/tracks.csv";
  const Pose T_i_c =
      Sequence(FindSequences({data_}).front(), options).data().rig.cameras.front().T_i_c;
  for (StampedPose& pose : poses_) pose.T_w_i = pose.T_w_i * T_i_c;
  sigmas_ << 0.002, 0.0002, 0.0005, 1e-4, 1e-4, 1e-4;
  WriteNoisyRun(folder_ / "run.txt", true);
  const nlohmann::json runs = Score(folder_ / "run.txt");
  ASSERT_EQ(runs.at(0).at("conventions").at(0).at("used"), "cam0");
  EXPECT_NEAR(MeanNees(runs, "pose"), 6, 0.9);
}

TEST_F(External, DriftOfAStatedSizeIsNotFittedAway) {
  for (int run = 0; run < 100; ++run) {
    std::vector<StampedPose> poses = poses_;
    Vector6d error = Vector6d::Zero();
    for (StampedPose& pose : poses) {
      pose.T_w_i = {ExpSo3(error.head<3>()) * pose.T_w_i.R, pose.T_w_i.p + error.tail<3>()};
      error += 0.02 * Noise();
    }
    WriteFile(folder_ / fmt::format("ov/demo/{}.txt", run),
              WithCovariances(poses, [this](size_t i) {
                return Vector6d((1e-3 + static_cast<double>(i)) * (0.02 * sigmas_).cwiseAbs2());
              }));
  }
  EXPECT_NEAR(MeanNees(Score(folder_ / "ov", {"--external-covariance", "world"}), "pose"), 6, 0.9);
}

TEST_F(External, AFolderHasAFileForEachRunAndAnEmptyOneIsAFailedRun) {
  const std::filesystem::path runs = folder_ / "eval/algorithms/ov/demo";
  for (const char* name : {"run10.txt", "run2.TXT"}) WriteNoisyRun(runs / name, true);
  WriteFile(runs / "run3.txt", "");
  WriteFile(runs / "notes.md", "no run");
  for (const std::filesystem::path& path :
       {folder_ / "eval", runs.parent_path(), runs, runs.parent_path() / "{sequence}"}) {
    const nlohmann::json found = Score(path, {}, 1);
    ASSERT_EQ(found.size(), 3);
    EXPECT_EQ(found[0].at("source_file"), "run2.TXT");
    EXPECT_THAT(found[1].at("failure").at("reason"), HasSubstr("empty file"));
    EXPECT_EQ(found[2].at("status"), "ok");
  }
}

/// The faults that are planted in turn: a slide, a turn of the heading, a shake and a freeze.
Pose WithFault(int kind, double into_s, const Pose& at_start, const Pose& at_end,
               const Pose& pose) {
  const double share = std::clamp(into_s / 3, 0.0, 1.0);
  const Pose about_start = {Eigen::Matrix3d::Identity(), at_start.p};
  if (kind == 0) return {pose.R, pose.p + share * Eigen::Vector3d(0.3, 0.1, 0)};
  if (kind == 1)
    return about_start * Pose{ExpSo3({0, 0, 0.07 * share})} * about_start.Inverse() * pose;
  if (kind == 2)
    return {pose.R, pose.p + Eigen::Vector3d(0, 0.1, 0.1) * std::sin(6 * M_PI * share)};
  return share == 0 ? pose
                    : Pose{pose.R, at_start.p + (share < 1 ? Eigen::Vector3d::Zero()
                                                           : Eigen::Vector3d(pose.p - at_end.p))};
}

TEST(WhereItGotWorse, HoldsAFaultThatWasPlantedInARealRun) {
  RIVIO_REQUIRE_TEST_DATA();
  const TemporaryFolder folder;
  const std::filesystem::path flight = TestDataFolder() / "real/MH_05_flight";
  ExpectExit(0, {"run", flight, "--filter", "ri-msckf", "--out", folder / "own"});
  const auto seed_file = [&](int seed) {
    return folder / fmt::format("own/trajectories/MH_05_flight/ri-msckf-seed{}.tum", seed);
  };
  const auto score = [&](const std::filesystem::path& file, const char* out) {
    ExpectExit(0, {"run", flight, "--filter", "none", "--set", "adapt=false", "--external",
                   "mine=" + file.string(), "--out", folder / out});
  };
  score(seed_file(0), "before");
  ExpectExit(0, {"accept", folder / "before", "--baseline", folder / "baseline.json"});
  int held = 0;
  for (int trial = 0; trial < 20; ++trial) {
    const std::vector<StampedPose> clean =
        ReadTrajectory(seed_file(1 + trial % 3)).trajectory.poses;
    const size_t first = 100 + 21 * static_cast<size_t>(trial);
    const auto seconds_to = [&clean](const StampedPose& pose) {
      return 1e-9 * static_cast<double>(pose.t_ns - clean[0].t_ns);
    };
    const double from_s = seconds_to(clean[first]);
    std::vector<StampedPose> poses = clean;
    for (StampedPose& pose : poses)
      pose.T_w_i = WithFault(trial % 4, seconds_to(pose) - from_s, clean[first].T_w_i,
                             clean[first + 60].T_w_i, pose.T_w_i);
    WriteFile(folder / "fault.tum", FormatTum(poses));
    score(folder / "fault.tum", "after");
    ExpectExit(3,
               {"compare", folder / "baseline.json", folder / "after", "--out", folder / "gate"});
    const std::array<double, 2> interval_s =
        ReadJson(folder / "gate/gate.json").at("cases").at(0).at("worst_interval_s");
    EXPECT_LE(interval_s[1] - interval_s[0], 8);
    held += interval_s[0] <= from_s && from_s + 3 <= interval_s[1] ? 1 : 0;
  }
  fmt::print("{} of 20 faults are held\n", held);
  EXPECT_GE(held, 19);

  const std::string page = ReadFile(folder / "gate/gate.html");
  EXPECT_GE(CountOccurrences(page, "<img src=\"frames/"), 3);
  EXPECT_TRUE(std::filesystem::exists(folder / "gate" / page.substr(page.find("frames/"), 43)));
  EXPECT_THAT(ReadFile(folder / "gate/gate.md"),
              HasSubstr("The error of mine on MH_05_flight grew most from"));
}

}  // namespace
}  // namespace rivio::test
