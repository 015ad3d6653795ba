#include <chrono>
#include <csignal>
#include <random>
#include <thread>

#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

class RunSafety : public TwoTrackedSequences {
 protected:
  /// Far more work than can end before a signal arrives.
  Outcome StopLongBatch(int signal) const {
    RivioProcess process(run_ + Words{"--repeats", "500", "--threads", "1"});
    EXPECT_TRUE(process.AwaitMessage(": ok"));
    process.Signal(signal);
    return process.Wait();
  }

  const std::filesystem::path out_ = folder_ / "out";
  const Words run_ = RunOnTracks(data_, out_);
};

TEST_F(RunSafety, KillsAtRandomMomentsLeaveAWholeResultAndResumeCompletesIt) {
  const Words change = {"--set", "filter.pixel_sigma_px=2"};
  ExpectExit(0, RunOnTracks(data_, folder_ / "earlier"));
  const auto started = std::chrono::steady_clock::now();
  ExpectExit(0, RunOnTracks(data_, folder_ / "unbroken") + change);
  const auto whole_batch = std::chrono::steady_clock::now() - started;
  const std::vector<std::string> earlier = TrajectoriesIn(folder_ / "earlier");
  const std::vector<std::string> unbroken = TrajectoriesIn(folder_ / "unbroken");
  ASSERT_TRUE(earlier != unbroken);

  std::mt19937 random(1);
  for (int kill = 0; kill < 20; ++kill) {
    std::filesystem::remove_all(out_);
    std::filesystem::copy(folder_ / "earlier", out_, std::filesystem::copy_options::recursive);
    {
      const RivioProcess process(run_ + change);
      std::this_thread::sleep_for(whole_batch * std::uniform_real_distribution(0.0, 1.1)(random));
    }
    const bool is_earlier = ReportWithoutTiming(out_) == ReportWithoutTiming(folder_ / "earlier");
    ASSERT_TRUE(TrajectoriesIn(out_) == (is_earlier ? earlier : unbroken)) << "kill " << kill;

    ExpectExit(0, run_ + change + Words{"--resume"});
    ASSERT_EQ(ReportWithoutTiming(out_), ReportWithoutTiming(folder_ / "unbroken"));
    ASSERT_TRUE(TrajectoriesIn(out_) == unbroken) << "kill " << kill;
  }
}

TEST_F(RunSafety, CtrlCKeepsFinishedRunsForResume) {
  EXPECT_EQ(StopLongBatch(SIGINT).exit_code, 128 + SIGINT);
  const nlohmann::json report = ReadJson(out_ / "report.json");
  EXPECT_EQ(report.at("complete"), false);
  EXPECT_THAT(TrajectoriesIn(out_), testing::Not(testing::IsEmpty()));
  EXPECT_THAT(ExpectExit(0, run_ + Words{"--resume"}).err, HasSubstr("already done"));
}

TEST_F(RunSafety, AnEarlierResultSurvivesSigtermBadInputAndAFullDisk) {
  ExpectExit(0, run_ + Words{"--set", "filter.pixel_sigma_px=2"});
  const auto earlier = VisibleFilesIn(out_);

  const Outcome stopped = StopLongBatch(SIGTERM);
  EXPECT_EQ(stopped.exit_code, 128 + SIGTERM);
  EXPECT_THAT(stopped.err, HasSubstr("--resume"));
  EXPECT_TRUE(VisibleFilesIn(out_) == earlier);

  const Outcome full = Rivio(run_, {.file_size_bytes = 4000});
  EXPECT_EQ(full.exit_code, 2) << full;
  EXPECT_THAT(full.err, HasSubstr("cannot write"));
  EXPECT_TRUE(VisibleFilesIn(out_) == earlier);

  WriteFile(data_ / "one/mav0/imu0/data.csv", "");
  ExpectExit(2, {"run", data_ / "one", "--out", out_});
  EXPECT_TRUE(VisibleFilesIn(out_) == earlier);
}

TEST_F(RunSafety, AResultThatFailuresWouldReplaceIsSetAside) {
  ExpectExit(0, run_);
  const auto earlier = VisibleFilesIn(out_);
  WriteFile(data_ / "two/mav0/imu0/data.csv", "");
  EXPECT_THAT(ExpectExit(1, run_).err, HasSubstr("previous-result"));
  ExpectExit(1, run_);
  EXPECT_TRUE(VisibleFilesIn(out_ / "previous-result") == earlier);
  EXPECT_FALSE(std::filesystem::exists(out_ / "trajectories/two"));
}

TEST_F(RunSafety, ResumeRedoesOnlyWhatIsMissingOrOutOfDate) {
  const auto reused = [&](const Words& flags) {
    return CountOccurrences(ExpectExit(0, run_ + flags + Words{"--resume"}).err, "already done");
  };
  EXPECT_EQ(reused({"--filter", "msckf"}), 0);
  EXPECT_EQ(reused({}), 2);
  const std::vector<std::string> whole = TrajectoriesIn(out_);

  std::filesystem::remove(out_ / "trajectories/one/msckf-seed0.tum");
  WriteFile(out_ / "trajectories/two/msckf-seed0.tum", "overwritten");
  EXPECT_GE(reused({}), 3);
  EXPECT_TRUE(TrajectoriesIn(out_) == whole);

  WriteTrackedSequence(data_ / "two", 3);
  EXPECT_EQ(reused({}), 2);
  EXPECT_EQ(reused({"--set", "filter.pixel_sigma_px=2"}), 0);
}

TEST_F(RunSafety, AnUnusableFolderIsRefusedBeforeAnyRun) {
  WriteFile(folder_ / "file", "");
  const Outcome blocked = ExpectExit(2, RunOnTracks(data_, folder_ / "file/out"));
  EXPECT_THAT(blocked.err, testing::StartsWith("rivio: cannot write"));

  RivioProcess other(run_ + Words{"--repeats", "500", "--threads", "1"});
  ASSERT_TRUE(other.AwaitMessage(": ok"));
  EXPECT_THAT(ExpectExit(2, run_).err, HasSubstr("another rivio is writing"));
}

}  // namespace
}  // namespace rivio::test
