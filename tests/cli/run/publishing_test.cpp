#include <fmt/core.h>

#include <chrono>
#include <csignal>
#include <random>
#include <set>
#include <thread>

#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

class Publishing : public TwoTrackedSequences {
 protected:
  Words Run(const std::string& sequence, const std::string& repeats = "1") const {
    return {"run", data_ / sequence, "--out", out_, "--repeats", repeats};
  }

  /// As in "one msckf 0".
  static std::vector<std::string> RunsIn(const fs::path& folder) {
    std::vector<std::string> runs;
    const nlohmann::json report = ReadJson(folder / "report.json");
    for (const nlohmann::json& run : report.value("runs", nlohmann::json::array())) {
      if (run.is_object())
        runs.push_back(fmt::format("{} {} {}", run.at("sequence").get<std::string>(),
                                   run.at("filter").get<std::string>(), run.at("seed").dump()));
    }
    return runs;
  }

  const fs::path out_ = folder_ / "out";
  const Words montecarlo_ = {"montecarlo", "--runs", "1", "--duration", "2", "--out", out_};
};

TEST_F(Publishing, EveryEarlierResultWithMoreRunsIsKeptWithWhatTheUserAddedToIt) {
  ExpectExit(0, Run("one", "3"));
  auto first = VisibleFilesIn(out_);
  ExpectExit(0, Run("one", "2"));
  WriteFile(out_ / "previous-result/notes.txt", first["notes.txt"] = "mine");
  EXPECT_THAT(ExpectExit(0, Run("one")).err, HasSubstr("previous-result-2"));
  EXPECT_THAT(ExpectExit(0, Run("one")).err, testing::Not(HasSubstr("previous-result")));
  EXPECT_THAT(ExpectExit(0, montecarlo_).err, HasSubstr("previous-result-3"));
  EXPECT_TRUE(VisibleFilesIn(out_ / "previous-result") == first);
  EXPECT_EQ(RunsIn(out_ / "previous-result-2").size(), 4);
  EXPECT_EQ(TrajectoriesIn(out_ / "previous-result-3").size(), 2);
  EXPECT_FALSE(fs::exists(out_ / "trajectories"));
}

TEST_F(Publishing, ResumeAddsSequencesFiltersAndSeedsAsIfTheyHadBeenRunTogether) {
  ExpectExit(0, Run("one"));
  ExpectExit(0, Run("two") + Words{"--resume"});
  ExpectExit(0, {"run", "--repeats=1", data_, "--out", folder_ / "together"});
  EXPECT_EQ(ReportWithoutTiming(out_), ReportWithoutTiming(folder_ / "together"));
  EXPECT_TRUE(TrajectoriesIn(out_) == TrajectoriesIn(folder_ / "together"));
  ExpectExit(0, Run("one", "2") + Words{"--resume", "--filter", "oc-msckf"});
  EXPECT_THAT(RunsIn(out_),
              testing::ElementsAre("one msckf 0", "one ri-msckf 0", "one oc-msckf 0",
                                   "one oc-msckf 1", "two msckf 0", "two ri-msckf 0"));
  EXPECT_FALSE(fs::exists(out_ / "previous-result"));

  // Runs with other settings are not mixed in, and not lost.
  ExpectExit(0, Run("two") + Words{"--resume", "--set", "filter.pixel_sigma_px=2"});
  EXPECT_EQ(RunsIn(out_).size(), 2);
  EXPECT_EQ(RunsIn(out_ / "previous-result").size(), 6);
}

TEST_F(Publishing, ARunNeverReplacesOrRemovesItsOwnInputs) {
  ExpectExit(0, Run("one") + Words{"--export-tracks"});
  const auto earlier = VisibleFilesIn(out_);
  const Words from_tracks =
      Run("one") + Words{"--tracks", out_ / "tracks/one/seed0.csv", "--duration", "3"};
  const std::string trajectory = out_ / "trajectories/one/msckf-seed0.tum";
  for (const Words& request :
       {from_tracks + Words{"--export-tracks"}, Run("one") + Words{"--groundtruth", trajectory},
        Run("one") + Words{"--external", "old=" + trajectory}}) {
    EXPECT_THAT(ExpectExit(2, request).err, HasSubstr("it is an input"));
    EXPECT_TRUE(VisibleFilesIn(out_) == earlier);
  }
  ExpectExit(0, from_tracks);
  EXPECT_TRUE(ReadFile(out_ / "tracks/one/seed0.csv") == earlier.at("tracks/one/seed0.csv"));
}

TEST_F(Publishing, AUsersFileInTheWayIsNamedBeforeAnyWork) {
  const std::vector<std::pair<std::string, Words>> cases = {
      {"report.html", Run("one")},
      {"report.json", Run("one")},
      {"comparison.tex", Run("one")},
      {"trajectories/one/msckf-seed0.tum", Run("one")},
      {"report.html", montecarlo_},
      {"report.html", {"stress", data_ / "one", "--out", out_}},
      {"imu.yaml", {"calibrate", data_ / "one", "--out", out_}},
      {"mav0/notes.txt", {"simulate", "--duration", "1", "--out", out_}},
      {"notes.txt", {"check", data_ / "one", "--json", out_ / "notes.txt"}}};
  for (const auto& [file, command] : cases) {
    fs::remove_all(out_);
    WriteFile(out_ / file, "mine");
    EXPECT_THAT(ExpectExit(2, command).err,
                testing::StartsWith("rivio: " + (out_ / file).string()));
    EXPECT_THAT(VisibleFilesIn(out_), testing::ElementsAre(testing::Pair(file, "mine")));
  }
}

TEST_F(Publishing, AResultWithoutItsManifestIsRecognisedAndKept) {
  ExpectExit(0, Run("one") + Words{"--export-tracks"});
  fs::remove_all(out_ / ".rivio");
  const auto earlier = VisibleFilesIn(out_);
  ExpectExit(0, Run("one"));
  EXPECT_TRUE(VisibleFilesIn(out_ / "previous-result") == earlier);
}

TEST_F(Publishing, EveryCommandRespectsTheLockAndAStoppedRunLeavesNoTracks) {
  ExpectExit(0, Run("one"));
  const auto earlier = VisibleFilesIn(out_);
  RivioProcess other(Run("one", "500") + Words{"--threads", "1", "--export-tracks"});
  ASSERT_TRUE(other.AwaitMessage("seed 2: ok"));
  for (const Words& command : {montecarlo_, Words{"stress", data_ / "one", "--out", out_},
                               Words{"calibrate", data_ / "one", "--out", out_}}) {
    EXPECT_THAT(ExpectExit(2, command).err, HasSubstr("another rivio is writing"));
  }
  other.Signal(SIGINT);
  other.Wait();
  EXPECT_TRUE(VisibleFilesIn(out_) == earlier);
}

TEST_F(Publishing, ANameWithAControlCharacterIsRefused) {
  const std::string truth = data_ / "one/mav0/state_groundtruth_estimate0/data.csv";
  EXPECT_THAT(ExpectExit(2, Run("one") + Words{"--external", "a\nb=" + truth}).err,
              HasSubstr("control character"));
}

/// The files of a report are those that it names, each with all its rows, and its pages are its
/// own.
void ExpectOneWholeResult(const fs::path& folder,
                          const std::map<std::string, std::string>& users_files) {
  std::map<std::string, std::string> files = VisibleFilesIn(folder);
  std::erase_if(files, [&](const auto& file) {
    return users_files.contains(file.first) || file.first.starts_with("previous-result") ||
           file.first.starts_with("mav0/") || file.first.starts_with("gate.") ||
           file.first.starts_with("own.") || file.first.ends_with(".yaml");
  });
  if (files.empty()) return;
  const nlohmann::json report = nlohmann::json::parse(files.at("report.json"));
  const std::string label = report.value("label", "History");
  EXPECT_THAT(files.at("report.html"), HasSubstr(label));
  size_t expected = 2;
  if (report.at("kind") == "run") {
    std::set<std::string> named;
    for (const nlohmann::json& run : report.at("runs")) {
      for (const char* key : {"trajectory", "poses_csv", "tracks_file"}) named.insert(run.at(key));
      EXPECT_EQ(CountOccurrences(files.at(run.at("trajectory")), "\n"),
                run.at("poses").get<size_t>() + 1);
    }
    named.erase("");
    for (const std::string& file : named) EXPECT_TRUE(files.contains(file)) << file;
    expected += 5 + named.size();
  }
  EXPECT_EQ(files.size(), expected);
}

TEST_F(Publishing, RandomCommandsAndKillsLeaveTheUsersFilesAndOneWholeResult) {
  const std::string one = data_ / "one";
  const std::string shard = folder_ / "shard";
  const std::string truth = data_ / "one/mav0/state_groundtruth_estimate0/data.csv";
  ExpectExit(
      0, {"run", data_, "--shard", "1/1", "--export-tracks", "--label", "merged", "--out", shard});
  const std::vector<Words> labelled = {
      Run("one", "2") + Words{"--export-tracks"},
      Run("one") + Words{"--no-pose-csv"},
      Run("two") + Words{"--resume"},
      montecarlo_,
      {"stress", one, "--hardship", "imu_noise=1", "--repeats", "3", "--out", out_}};
  const std::vector<Words> others = {
      {"merge", shard, "--out", out_},
      {"history", shard, "--out", out_},
      {"compare", shard, shard, "--out", out_},
      {"calibrate", one, "--out", out_},
      {"simulate", "--no-images", "--duration", "1", "--out", out_},
      {"convert", one, "--out", out_},
      {"eval", truth, truth, "--json", out_ / "own.json", "--html", out_ / "report.html"},
      {"eval", truth, truth, "--csv", out_ / "own.csv"},
      {"check", one, "--quick", "--json", out_ / "own.json"},
      {"audit", one, "--json", out_ / "own.audit"}};
  const std::vector<std::string> places = {"notes.txt",
                                           "trajectories/one/mine.tum",
                                           "previous-result/mine.txt",
                                           "tracks/two/seed0.csv",
                                           "poses/two/msckf-seed0.csv",
                                           "comparison.md",
                                           "imu.yaml",
                                           "gate.md",
                                           "own.json",
                                           "mav0/cam0/mine.png"};

  for (unsigned seed = 0; seed < 4; ++seed) {
    fs::remove_all(out_);
    ExpectExit(0, Run("one") + Words{"--label", "first"});
    std::mt19937 random(seed);
    std::map<std::string, std::string> users_files;
    std::set<std::string> runs_seen;
    for (int step = 0; step < 16; ++step) {
      SCOPED_TRACE(fmt::format("seed {}, step {}", seed, step));
      if (const std::string& place = places[random() % places.size()];
          random() % 3 == 0 && !fs::exists(out_ / place))
        WriteFile(out_ / place, users_files[place] = "mine");
      const size_t choice = random() % (labelled.size() + others.size());
      const Words command = choice < labelled.size()
                                ? labelled[choice] + Words{"--label", fmt::format("step-{}-", step)}
                                : others[choice - labelled.size()];
      if (random() % 3 == 0) {
        {
          const RivioProcess killed(command);
          std::this_thread::sleep_for(std::chrono::milliseconds(random() % 250));
        }
        EXPECT_NO_THROW(ReadJson(out_ / "report.json"));
        // A command that writes nothing completes a publication that was under way.
        ExpectExit(2, Run("one") + Words{"--start", "99"});
      } else {
        EXPECT_LE(Rivio(command).exit_code, 2);
      }

      for (const auto& [file, text] : users_files) ASSERT_EQ(ReadFile(out_ / file), text) << file;
      ExpectOneWholeResult(out_, users_files);
      std::set<std::string> runs_kept;
      for (const auto& entry : fs::recursive_directory_iterator(out_)) {
        if (entry.path().filename() != "report.json" ||
            entry.path().string().find(".rivio") != std::string::npos)
          continue;
        for (const std::string& run : RunsIn(entry.path().parent_path())) runs_kept.insert(run);
      }
      EXPECT_THAT(runs_kept, testing::IsSupersetOf(runs_seen));
      runs_seen = runs_kept;
    }
  }
}

}  // namespace
}  // namespace rivio::test
