#include <map>
#include <sstream>

#include "cli/run_fixtures.h"
#include "common/vector_unit.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

class RunOfImages : public testing::Test {
 protected:
  void SetUp() override { RIVIO_REQUIRE_TEST_DATA(); }

  /// Runs the clip into a folder of its own.
  std::vector<std::string> Trajectories(const Words& flags, const std::string& repeats = "1") {
    out_ = folder_ / ("out" + std::to_string(++runs_));
    ExpectExit(0, Words{"run", clip_, "--out", out_, "--repeats", repeats} + flags);
    return TrajectoriesIn(out_);
  }

  std::filesystem::path FirstImage() const {
    return *std::filesystem::directory_iterator(clip_ / "mav0/cam0/data");
  }

  const TemporaryFolder folder_;
  const std::filesystem::path clip_ = folder_ / "clip";
  const std::filesystem::path flight_ = TestDataFolder() / "real/MH_05_flight";
  std::filesystem::path out_ = folder_ / "out";
  int runs_ = 0;
};

TEST_F(RunOfImages, BothMsckfsAreAccurateOnARealFlightInLittleMemory) {
  [[maybe_unused]] const Outcome outcome =
      ExpectExit(0, {"run", "--repeats=1", flight_, "--out", out_});
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
  EXPECT_LE(outcome.peak_memory_mb, 90);
#endif
  const nlohmann::json runs = ReadJson(out_ / "report.json").at("runs");
  ASSERT_EQ(runs.size(), 2);
  EXPECT_TRUE(ReadJson(out_ / "report.json").at("/sequences/0/adaptations"_json_pointer).empty());
  for (const nlohmann::json& run : runs) {
    EXPECT_NE(run.at("/initialisation/method"_json_pointer), "groundtruth");
    EXPECT_GE(run.at("coverage"), 0.9);
    EXPECT_LE(run.at("/metrics/ape/translation_m/rmse"_json_pointer), 0.10);
    EXPECT_LE(run.at("/metrics/ape/rotation_deg/rmse"_json_pointer), 0.8);
    EXPECT_EQ(run.at("/health/verdict"_json_pointer), "good");
    const auto nees = [&](const std::string& kind) -> double {
      return run.at("metrics").at(kind).at("pose").at("mean");
    };
    EXPECT_THAT(nees("nees_adjusted"), testing::AllOf(testing::Gt(2), testing::Lt(15)));
    EXPECT_LT(nees("nees_adjusted"), 0.7 * nees("nees"));
  }
}

TEST_F(RunOfImages, ARoughFirstStateAndNoisyTracksDoLittleHarm) {
  for (const auto& [perturbation, worst_m] :
       {std::pair("hardship.start_error=3", 0.3), std::pair("hardship.pixel_noise_px=4", 0.8)}) {
    ExpectExit(0, {"run", flight_, "--filter", "ri-msckf", "--set", perturbation, "--cache",
                   folder_ / "cache", "--out", out_});
    const nlohmann::json runs = ReadJson(out_ / "report.json").at("runs");
    ASSERT_EQ(runs.size(), 5);
    for (const nlohmann::json& run : runs)
      EXPECT_LE(run.at("/metrics/ape/translation_m/rmse"_json_pointer), worst_m) << perturbation;
  }
}

TEST_F(RunOfImages, EveryFilterIsNearTheInvariantOneWithBothFrontEnds) {
  ExpectExit(0, {"run", "--repeats=1", flight_, "--out", out_, "--set", "frontend.method=klt,orb",
                 "--filter", "ri-msckf,msckf,fej-msckf,oc-msckf,eq-msckf,ekf,ri-ekf"});
  const nlohmann::json runs = ReadJson(out_ / "report.json").at("runs");
  ASSERT_EQ(runs.size(), 14);
  const auto error_m = [](const nlohmann::json& run) -> double {
    return run.at("/metrics/ape/translation_m/rmse"_json_pointer);
  };
  std::map<std::string, double> invariant_m;
  for (const nlohmann::json& run : runs) {
    ASSERT_EQ(run.at("status"), "ok") << run.at("filter") << run.at("variant");
    if (run.at("filter") == "ri-msckf") invariant_m[run.at("variant")] = error_m(run);
  }
  EXPECT_NE(invariant_m.at("frontend.method=klt"), invariant_m.at("frontend.method=orb"));
  for (const nlohmann::json& run : runs) {
    const double most = run.at("filter").get<std::string>().ends_with("ekf") ? 2 : 1.25;
    EXPECT_GE(run.at("coverage"), 0.9) << run.at("filter") << run.at("variant");
    EXPECT_LT(error_m(run), most * invariant_m.at(run.at("variant")))
        << run.at("filter") << run.at("variant");
  }
}

TEST_F(RunOfImages, AThousandFeaturesDoNotHurtTheRealFlight) {
  ExpectExit(0, {"run", "--repeats=1", flight_, "--out", out_, "--filter", "ri-msckf", "--set",
                 "frontend.max_features=1000"});
  const nlohmann::json metrics = ReadJson(out_ / "report.json").at("/runs/0/metrics"_json_pointer);
  EXPECT_LE(metrics.at("/ape/translation_m/rmse"_json_pointer), 0.07);
  EXPECT_LE(metrics.at("/nees_adjusted/pose/mean"_json_pointer), 25);
}

TEST_F(RunOfImages, ThePapersProfileHasANisToo) {
  ExpectExit(
      0, {"run", "--repeats=1", flight_, "--out", out_, "--profile", "paper", "--duration", "10"});
  for (const nlohmann::json& run : nlohmann::json(ReadJson(out_ / "report.json").at("runs"))) {
    EXPECT_THAT(run.at("/innovations/normalised_squared"_json_pointer).get<double>(),
                testing::AllOf(testing::Gt(0.01), testing::Lt(1.5)));
    EXPECT_TRUE(run.at("/innovations/lag_correlation"_json_pointer).is_null());
  }
}

TEST_F(RunOfImages, ARunThatWaitedForRestSaysSoAndDoesNotBlameTheMotion) {
  ExpectExit(1, {"run", "--repeats=1", TestDataFolder() / "real/MH_01_handheld", "--out", out_,
                 "--profile", "paper"});
  EXPECT_EQ(ReadJson(out_ / "report.json").at("/runs/0/status"_json_pointer), "incomplete");
  const std::vector<std::string> reasons =
      ReadJson(out_ / "report.json").at("/runs/0/health/reasons"_json_pointer);
  EXPECT_THAT(reasons,
              testing::ElementsAre(HasSubstr("init.moving_start=true"), testing::EndsWith(" m.")));
}

TEST_F(RunOfImages, TheNumbersOfTracksChangeNoByte) {
  CopyRealClip("MH_05_flight", clip_, 120);
  const Words estimators = {"--filter", "ri-msckf,smoother", "--set", "smoother.loops=false"};
  const std::vector<std::string> plain = Trajectories(estimators + Words{"--export-tracks"});
  std::istringstream rows(ReadFile(out_ / "tracks/clip/seed0.csv"));
  std::string shuffled;
  for (std::string row; std::getline(rows, row);) {
    const size_t first = row.find(',', row.find(',') + 1) + 1;
    const size_t size = row.find(',', first) - first;
    if (!row.starts_with('#') && size > 0)
      row.replace(first, size,
                  std::to_string(std::stoll(row.substr(first, size)) * 7919 % 100'003));
    shuffled += row + "\n";
  }
  WriteFile(folder_ / "shuffled.csv", shuffled);
  EXPECT_TRUE(Trajectories(estimators + Words{"--tracks", folder_ / "shuffled.csv"}) == plain);
}

TEST_F(RunOfImages, ThreadsAndGroundTruthChangeNoByte) {
  for (const char* name : {"MH_05_flight", "MH_01_handheld"}) {
    std::filesystem::remove_all(clip_);
    CopyRealClip(name, clip_, 60);
    const std::vector<std::string> alone = Trajectories({"--threads", "1"});
    EXPECT_TRUE(Trajectories({"--threads", "2"}) == alone) << name;
    for (const char* truth : {"state_groundtruth_estimate0", "leica0"}) {
      std::filesystem::remove_all(clip_ / "mav0" / truth);
    }
    EXPECT_TRUE(Trajectories({"--threads", "5"}) == alone) << name;
    EXPECT_TRUE(ReadJson(out_ / "report.json").at("/runs/0/metrics"_json_pointer).is_null());
  }
}

TEST_F(RunOfImages, ARepeatEqualsARunOfItsSeed) {
  CopyRealClip("MH_05_flight", clip_, 40);
  const std::vector<std::string> repeats = Trajectories({"--filter", "msckf"}, "2");
  ASSERT_EQ(repeats.size(), 2);
  EXPECT_TRUE(repeats[0] != repeats[1]);
  EXPECT_TRUE(Trajectories({"--filter", "msckf", "--seed", "1"}).front() == repeats[1]);
}

TEST_F(RunOfImages, SeedsShareTheirDecodingAlsoBesideOneFromTheCache) {
  CopyRealClip("MH_01_handheld", clip_, 60);
  const Words cached = {"--filter", "msckf", "--cache", folder_ / "cache"};
  std::vector<std::string> alone;
  for (const char* seed : {"0", "2"})
    alone.push_back(Trajectories({"--filter", "msckf", "--seed", seed})[0]);
  alone.insert(alone.begin() + 1, Trajectories(cached + Words{"--seed", "1"})[0]);
  EXPECT_TRUE(Trajectories(cached + Words{"--threads", "7"}, "3") == alone);
  const nlohmann::json runs = ReadJson(out_ / "report.json").at("/timing/runs"_json_pointer);
  const auto decode_s = [&](size_t run) {
    return runs.at(run).at("stages_s").at("decode").get<double>();
  };
  EXPECT_GT(decode_s(0), 0);
  EXPECT_EQ(decode_s(1), 0);
  EXPECT_EQ(decode_s(2), decode_s(0));
}

TEST_F(RunOfImages, TheCacheAndResumeNoticeAnotherVectorUnit) {
  CopyRealClip("MH_05_flight", clip_, 40);
  const auto reused = [&](const char* unit) {
    setenv("RIVIO_VECTOR_UNIT", unit, 1);
    const Outcome outcome = ExpectExit(
        0, {"run", "--repeats=1", clip_, "--out", out_, "--resume", "--cache", folder_ / "cache"});
    unsetenv("RIVIO_VECTOR_UNIT");
    return CountOccurrences(outcome.err, "already done");
  };
  EXPECT_EQ(reused("baseline"), 0);
  EXPECT_EQ(reused("baseline"), 2);
  const bool has_another = BestVectorUnit() != VectorUnit::kBaseline;
  EXPECT_EQ(reused("avx512"), has_another ? 0 : 2);
  EXPECT_EQ(VisibleFilesIn(folder_ / "cache").size(), has_another ? 2 : 1);
}

TEST_F(RunOfImages, ExportedTracksGiveTheSameBytesWithoutImages) {
  CopyRealClip("MH_05_flight", clip_, 40);
  const std::vector<std::string> from_images = Trajectories({"--export-tracks"});
  std::filesystem::remove_all(clip_ / "mav0/cam0/data");
  std::filesystem::remove(clip_ / "mav0/cam0/data.csv");
  EXPECT_TRUE(Trajectories({"--tracks", out_ / "tracks/clip/seed0.csv"}) == from_images);
}

TEST_F(RunOfImages, ADamagedImageIsSkippedCountedAndNoticedByResume) {
  CopyRealClip("MH_05_flight", clip_, 40);
  const Words run = {"run", "--repeats=1", clip_, "--out", out_, "--resume"};
  ExpectExit(0, run);
  const std::filesystem::path image = FirstImage();
  WriteFile(image, "not an image");
  const Outcome outcome = ExpectExit(0, run);
  EXPECT_EQ(CountOccurrences(outcome.err, "already done"), 0);
  EXPECT_THAT(outcome.err, HasSubstr(image.filename()));
  EXPECT_THAT(ReadFile(out_ / "report.json"), HasSubstr(image.filename()));
}

TEST_F(RunOfImages, TheCacheIsReusedButNeverWhenStaleOrDamaged) {
  CopyRealClip("MH_05_flight", clip_, 40);
  const std::filesystem::path cache = folder_ / "cache";
  const Words cached = {"--filter", "msckf", "--cache", cache};
  const std::vector<std::string> first = Trajectories(cached);
  const nlohmann::json report = ReportWithoutTiming(out_);
  const std::filesystem::path entry = *std::filesystem::directory_iterator(cache);
  const std::string sound = ReadFile(entry);

  const auto written = std::filesystem::last_write_time(entry);
  EXPECT_TRUE(Trajectories(cached) == first);
  EXPECT_EQ(ReportWithoutTiming(out_), report);
  Trajectories(cached + Words{"--init", "auto", "--set", "filter.pixel_sigma_px=2"});
  EXPECT_TRUE(std::filesystem::last_write_time(entry) == written);
  EXPECT_EQ(VisibleFilesIn(cache).size(), 1);

  EditFile(entry, [](std::string& bytes) { ++bytes[bytes.size() / 2]; });
  EXPECT_TRUE(Trajectories(cached) == first);
  EXPECT_TRUE(ReadFile(entry) == sound);

  Trajectories(cached + Words{"--seed", "1"});
  Trajectories(cached + Words{"--set", "frontend.max_features=90"});
  WriteFile(FirstImage(), "not an image");
  EXPECT_TRUE(Trajectories(cached) != first);
  EXPECT_EQ(VisibleFilesIn(cache).size(), 4);
}

}  // namespace
}  // namespace rivio::test
