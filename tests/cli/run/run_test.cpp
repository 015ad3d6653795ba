#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

class RunOfTracks : public testing::Test {
 protected:
  RunOfTracks() { WriteTrackedSequence(data_ / "one"); }

  nlohmann::json Runs() const { return ReadJson(out_ / "report.json").at("runs"); }

  const TemporaryFolder folder_;
  const std::filesystem::path data_ = folder_ / "data";
  const std::filesystem::path sensors_ = data_ / "one/mav0";
  const std::filesystem::path truth_ = sensors_ / "state_groundtruth_estimate0";
  const std::filesystem::path out_ = folder_ / "out";
  const Words run_ = RunOnTracks(data_, out_);
};

TEST_F(RunOfTracks, WritesTheTableTheReportAndEachRunsFiles) {
  const auto dataset_before = VisibleFilesIn(data_);
  const Outcome outcome = ExpectExit(0, run_ + Words{"--label", "first"});
  EXPECT_THAT(outcome.out, HasSubstr("ri-msckf"));
  EXPECT_THAT(outcome.err, testing::Not(HasSubstr("\r")));
  EXPECT_TRUE(VisibleFilesIn(data_) == dataset_before);

  const auto files = VisibleFilesIn(out_);
  for (const char* name : {"report.html", "comparison.md", "comparison.csv", "comparison.tex",
                           "poses/one/msckf-seed0.csv"}) {
    EXPECT_TRUE(files.contains(name)) << name;
  }
  EXPECT_THAT(files.at("report.json"), HasSubstr("\"first\""));
  ASSERT_EQ(Runs().size(), 2);
  const nlohmann::json run = Runs()[1];
  EXPECT_EQ(run.at("sequence"), "one");
  EXPECT_EQ(run.at("filter"), "ri-msckf");
  EXPECT_EQ(run.at("status"), "ok");
  EXPECT_EQ(run.at("trajectory"), "trajectories/one/ri-msckf-seed0.tum");
  EXPECT_GE(run.at("coverage"), 0.95);
  EXPECT_LT(run.at("/metrics/ape/translation_m/rmse"_json_pointer), 0.05);
}

TEST_F(RunOfTracks, RepeatsCountUpFromTheSeed) {
  ExpectExit(0, run_ + Words{"--filter", "msckf", "--seed", "7", "--repeats", "2"});
  ASSERT_EQ(Runs().size(), 2);
  EXPECT_EQ(Runs()[0].at("seed"), 7);
  EXPECT_EQ(Runs()[1].at("seed"), 8);
}

TEST_F(RunOfTracks, AMissingFileOrMalformedRowIsExitTwoAndWritesNothing) {
  EditFile(sensors_ / "imu0/data.csv",
           [](std::string& text) { text.insert(text.find('\n', 2000) + 1, "1,2,3\n"); });
  EXPECT_THAT(ExpectExit(2, run_).err, testing::ContainsRegex("imu0/data.csv:[0-9]+: .*column"));
  std::filesystem::remove(sensors_ / "imu0/data.csv");
  EXPECT_THAT(ExpectExit(2, run_).err, HasSubstr("imu0"));
  EXPECT_THAT(ExpectExit(2, RunOnTracks(folder_ / "absent", out_)).err, HasSubstr("absent"));
  EXPECT_FALSE(std::filesystem::exists(out_));
}

TEST_F(RunOfTracks, OneCorruptSequenceOfThreeStaysInTheTableAndIsExitOne) {
  WriteTrackedSequence(data_ / "spoilt");
  WriteTrackedSequence(data_ / "two", 2);
  WriteFile(data_ / "spoilt/mav0/cam0/sensor.yaml", "intrinsics: [");
  EXPECT_THAT(ExpectExit(1, run_ + Words{"--filter", "ri-msckf"}).out, HasSubstr("spoilt"));
  ASSERT_EQ(Runs().size(), 3);
  EXPECT_EQ(Runs()[0].at("status"), "ok");
  EXPECT_EQ(Runs()[1].at("status"), "error");
  EXPECT_THAT(Runs()[1].dump(), HasSubstr("sensor.yaml"));
  EXPECT_EQ(Runs()[2].at("status"), "ok");
}

TEST_F(RunOfTracks, SaysWhyItNeverInitialised) {
  const Outcome outcome = ExpectExit(1, run_ + Words{"--start", "3.5", "--duration", "0.11"});
  EXPECT_THAT(outcome.err, HasSubstr("not_initialised after"));
  EXPECT_EQ(Runs()[0].at("status"), "not_initialised");
  EXPECT_EQ(Runs()[0].at("coverage"), 0);
}

TEST_F(RunOfTracks, StartsFromGroundTruthOnlyWhenAskedAndSaysSo) {
  ExpectExit(0, run_ + Words{"--init", "groundtruth", "--start", "2.5"});
  EXPECT_EQ(Runs()[0].at("/initialisation/method"_json_pointer), "groundtruth");
  std::filesystem::remove_all(truth_);
  EXPECT_THAT(ExpectExit(2, run_ + Words{"--init", "groundtruth"}).err,
              HasSubstr("needs ground truth"));
}

TEST_F(RunOfTracks, RefusesGroundTruthOfAnotherTime) {
  WriteFile(folder_ / "other.tum", "5 0 0 0 0 0 0 1\n6 1 0 0 0 0 1 0\n7 1 1 0 0 0 0 1\n");
  const std::string message =
      ExpectExit(2, run_ + Words{"--groundtruth", folder_ / "other.tum"}).err;
  EXPECT_THAT(message, HasSubstr("5.000000000 to 7.000000000"));
  EXPECT_THAT(message, HasSubstr("1000000000.000000000 to"));
}

TEST_F(RunOfTracks, ScoresAnotherSystemByTheSameRules) {
  ExpectExit(0, run_ + Words{"--filter", "msckf"});
  WriteFile(folder_ / "theirs/one.txt", TrajectoriesIn(out_).front());
  const std::string external = "other=" + (folder_ / "theirs").string();
  ExpectExit(0, run_ + Words{"--filter", "msckf", "--external", external});
  const nlohmann::json runs = Runs();
  ASSERT_EQ(runs.size(), 2);
  EXPECT_EQ(runs[1].at("filter"), "other");
  EXPECT_EQ(runs[1].at("coverage"), runs[0].at("coverage"));
  const auto rmse = "/metrics/ape/translation_m/rmse"_json_pointer;
  EXPECT_NEAR(runs[1].at(rmse), runs[0].at(rmse), 1e-6);
}

TEST_F(RunOfTracks, NamesFromADatasetStayHarmless) {
  std::filesystem::rename(data_ / "one", data_ / "<b>=1+1 & 50%_x");
  ExpectExit(0, run_ + Words{"--filter", "msckf"});
  EXPECT_EQ(Runs()[0].at("sequence"), "<b>=1+1 & 50%_x");
  EXPECT_THAT(Runs()[0].at("trajectory").get<std::string>(),
              testing::MatchesRegex("trajectories/_[^/<& ]+/msckf-seed0.tum"));
}

TEST_F(RunOfTracks, WritesNothingIntoADataset) {
  const auto before = VisibleFilesIn(data_);
  std::filesystem::create_directory_symlink(sensors_, folder_ / "link");
  for (const auto& out : {data_ / "one", sensors_ / "out", folder_ / "link/out"}) {
    EXPECT_THAT(ExpectExit(2, RunOnTracks(data_, out)).err, HasSubstr("inside the dataset"));
  }
  EXPECT_TRUE(VisibleFilesIn(data_) == before);
}

TEST_F(RunOfTracks, WhatWindowsDoesToFilesChangesNoByte) {
  ExpectExit(0, run_);
  const std::vector<std::string> clean = TrajectoriesIn(out_);
  const auto replace = [](std::string& text, char from, const std::string& to) {
    std::string changed;
    for (const char letter : text) changed += letter == from ? to : std::string(1, letter);
    text = changed;
  };
  EditFile(sensors_ / "imu0/data.csv", [&](std::string& text) {
    replace(text, ',', ";");
    replace(text, '.', ",");
    replace(text, '\n', "\r\n");
  });
  EditFile(sensors_ / "tracks.csv", [](std::string& text) { text.insert(0, "\xEF\xBB\xBF\r\n"); });
  EditFile(sensors_ / "cam0/sensor.yaml", [&](std::string& text) {
    if (!text.starts_with('%')) text.insert(0, "%YAML:1.0\n");
    replace(text, '\n', "\r\n");
  });
  const std::filesystem::path moved = folder_ / "mes données/mav0";
  std::filesystem::rename(data_ / "one", moved.parent_path());
  ExpectExit(0, {"run", moved, "--tracks", moved / "tracks.csv", "--out", folder_ / "again"});
  EXPECT_TRUE(TrajectoriesIn(folder_ / "again") == clean);
}

}  // namespace
}  // namespace rivio::test
