#include <fmt/format.h>

#include <sstream>

#include "cli/run_fixtures.h"
#include "common/time.h"
#include "dataset/fixtures/input_fixtures.h"
#include "rivio/dataset/trajectory_file.h"
#include "rivio/estimator/filter.h"
#include "rivio/estimator/initialiser.h"
#include "rivio/frontend/frontend.h"
#include "rivio/simulation/simulator.h"

namespace rivio::test {
namespace {

/// Eight seconds of the demo with its images. It rests at first, and moves from 3 s on.
class OnlineRun : public testing::Test {
 protected:
  static constexpr int64_t kCorruptFromNs = Simulator::kStartNs + 6'500'000'000;

  OnlineRun() { ExpectExit(0, {"simulate", "--out", demo_, "--duration", "8"}); }

  /// Other readings, with a saturated stretch and a hole, and images in the wrong order or lost.
  void CorruptLaterData() const {
    EditLines(demo_ / "mav0/imu0/data.csv", [](Lines& lines) {
      for (std::string& line : lines) {
        const int64_t t_ns = line.starts_with('#') ? 0 : std::stoll(line);
        if (t_ns < kCorruptFromNs) continue;
        const double wave = std::sin(1e-8 * static_cast<double>(t_ns - kCorruptFromNs));
        line = wave < -0.9
                   ? ""
                   : fmt::format("{},{},0.3,0,9,{},-4", t_ns, std::min(9 * wave, 4.363), wave);
      }
    });
    for (const char* camera : {"cam0", "cam1"}) {
      const std::filesystem::path images = demo_ / "mav0" / camera / "data";
      if (!std::filesystem::exists(images)) continue;
      const std::string first = ReadFile(images / fmt::format("{}.png", Simulator::kStartNs));
      size_t count = 0;
      for (const auto& entry : std::filesystem::directory_iterator(images)) {
        if (std::stoll(entry.path().stem()) >= kCorruptFromNs)
          WriteFile(entry, ++count % 3 == 0 ? "lost" : first);
      }
    }
  }

  /// Of each run, the lines of its trajectory that lie `latency_s` or more before the corruption.
  static std::vector<Lines> EarlierPoses(const std::filesystem::path& out, double latency_s) {
    std::vector<Lines> poses;
    for (const std::string& trajectory : TrajectoriesIn(out)) {
      Lines& lines = poses.emplace_back();
      std::istringstream text(trajectory);
      for (std::string line; std::getline(text, line);) {
        if (!line.starts_with('#') &&
            std::stod(line) + latency_s + 1e-3 < ToSeconds(kCorruptFromNs))
          lines.push_back(line);
      }
    }
    return poses;
  }

  const TemporaryFolder folder_;
  const std::filesystem::path demo_ = folder_ / "demo";
};

TEST_F(OnlineRun, NoEarlierPoseOfAnyFilterChangesWhenAllLaterDataIsCorrupted) {
  const Words online = {"--set", "online=true", "--filter",
                        fmt::format("{}", fmt::join(FilterNames(), ","))};
  const std::map<std::string, Words> requests = {{"rest", online},
                                                 {"motion", online + Words{"--start", "3"}},
                                                 {"offline", {"--start", "3"}},
                                                 {"late", {"--start", "5.5"}}};
  const auto run_all = [&](const std::string& state) {
    for (const auto& [name, flags] : requests)
      Rivio(Words{"run", "--repeats=1", demo_, "--out", folder_ / (state + name)} + flags);
  };
  run_all("sound-");
  CorruptLaterData();
  run_all("corrupt-");

  for (const std::string method : {"rest", "motion"}) {
    const std::filesystem::path sound = folder_ / ("sound-" + method);
    const std::filesystem::path corrupt = folder_ / ("corrupt-" + method);
    const nlohmann::json runs = ReadJson(sound / "report.json").at("runs");
    ASSERT_EQ(runs.size(), FilterNames().size());
    double latency_s = 0;
    for (const nlohmann::json& run : runs) {
      EXPECT_EQ(run.at("causal"), true);
      EXPECT_EQ(run.at("initialisation").at("method"), method);
      EXPECT_LE(run.at("initialisation").at("after_s"), 3);
      latency_s = std::max<double>(latency_s, run.at("latency_s"));
    }
    EXPECT_LE(latency_s, 0.15);
    const std::vector<Lines> earlier = EarlierPoses(sound, latency_s);
    EXPECT_THAT(earlier, testing::Each(testing::SizeIs(testing::Gt(10))));
    EXPECT_EQ(EarlierPoses(corrupt, latency_s), earlier) << method;
    EXPECT_NE(TrajectoriesIn(corrupt), TrajectoriesIn(sound));
  }
  // Offline, the same corruption reaches back, and the report admits that.
  EXPECT_NE(EarlierPoses(folder_ / "corrupt-late", 0.15),
            EarlierPoses(folder_ / "sound-late", 0.15));
  const nlohmann::json offline = ReadJson(folder_ / "sound-offline/report.json").at("runs").at(0);
  EXPECT_EQ(offline.at("causal"), false);
  EXPECT_GE(offline.at("latency_s"), 5) << "the survey has the whole recording";
}

TEST_F(OnlineRun, TheSmootherMayBeItsReferenceButNotItsEstimator) {
  const Words run = {"run", "--repeats=1", demo_, "--out", folder_ / "out", "--set", "online=true"};
  EXPECT_THAT(ExpectExit(2, run + Words{"--filter", "smoother"}).err,
              Mentions("online", "--reference"));
  ExpectExit(0, run + Words{"--filter", "ri-msckf", "--reference", "smoother"});
  const nlohmann::json runs = ReadJson(folder_ / "out/report.json").at("runs");
  EXPECT_EQ(runs.at(0).at("causal"), true);
  EXPECT_EQ(runs.at(1).at("causal"), false);
}

TEST_F(OnlineRun, TheLibrarysFilterGivesThePosesOfTheCommandOnlineAndOffline) {
  const Sequence sequence(FindSequences({demo_}).at(0), {});
  const SequenceData& data = sequence.data();
  for (const bool online : {false, true}) {
    const std::filesystem::path out = folder_ / fmt::format("online-{}", online);
    ExpectExit(0, {"run", "--repeats=1", demo_, "--out", out, "--filter", "msckf", "--set",
                   "adapt=false", "--set", fmt::format("online={}", online)});
    const EstimatorOptions options = {.online = online};
    const std::unique_ptr<Frontend> frontend = MakeFrontend(data.rig, {}, 0);
    Initialiser initialiser(data.rig, options, data.imu);
    std::optional<Filter> filter;
    ImageFrame images;
    for (size_t index = 0; index < data.frames.size(); ++index) {
      sequence.LoadFrame(index, images);
      const TrackedFrame frame = frontend->Track(images, data.imu);
      if (filter) {
        filter->AddFrame(frame);
      } else if (const std::optional<Initialisation> found = initialiser.AddFrame(frame)) {
        filter.emplace(FindFilter("msckf"), data.rig, options, found->start);
        filter->AddImu(data.imu);
        for (const TrackedFrame& earlier : found->frames) filter->AddFrame(earlier);
      }
    }
    filter.value().Finish();
    std::vector<StampedPose> poses;
    for (const StateEstimate& each : filter.value().TakeEstimates())
      poses.push_back({each.t_ns, each.state.T_w_i});
    const int64_t given = ReadJson(out / "report.json").at("runs").at(0).at("poses");
    ASSERT_GT(given, 130);
    poses.erase(poses.begin(), poses.end() - given);
    EXPECT_EQ(FormatTum(poses), TrajectoriesIn(out).at(0)) << online;
  }
}

}  // namespace
}  // namespace rivio::test
