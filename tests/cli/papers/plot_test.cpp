#include <algorithm>
#include <sstream>

#include "cli/other_tool.h"
#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;
using testing::Not;

/// The greatest number in the last column.
double PeakIn(const std::filesystem::path& csv) {
  std::istringstream lines(ReadFile(csv));
  std::string line;
  std::getline(lines, line);
  double peak = 0;
  while (std::getline(lines, line))
    peak = std::max(peak, std::stod(line.substr(line.rfind(',') + 1)));
  return peak;
}

class PlotCommand : public TwoTrackedSequences {
 protected:
  std::filesystem::path Run(const std::string& name, const Words& flags = {}) const {
    ExpectExit(0, RunOnTracks(data_, folder_ / name) + flags);
    return folder_ / name;
  }

  const std::filesystem::path figures_ = folder_ / "figures";
};

TEST_F(PlotCommand, WritesEachChartWithRealTextAndItsNumbers) {
  const auto out = Run("out", {"--filter", "ri-msckf", "--repeats", "2"});
  ExpectExit(0, {"plot", out, "--out", figures_});
  for (const std::string name :
       {"cumulative-error-on-simulated-data", "one/path-top-view", "one/position-error",
        "one/position-rpe", "two/across-seeds-pose-nees", "two/across-seeds-position-rms-m",
        "two/diagnosis/ri-msckf/nis", "two/diagnosis/ri-msckf/residuals-over-the-image"}) {
    const Outcome parsed = RunTool({"xmllint", "--noout", figures_ / (name + ".svg")});
    EXPECT_EQ(parsed.exit_code, 0) << parsed;
    EXPECT_THAT(ReadFile(figures_ / (name + ".svg")), HasSubstr("simulated")) << name;
    EXPECT_GT(CountOccurrences(ReadFile(figures_ / (name + ".csv")), "\n"), 2U) << name;
  }
  EXPECT_THAT(ReadFile(figures_ / "one/position-rpe.csv"), HasSubstr("lower_quartile"));
  const double largest_m =
      ReadJson(out / "report.json")["runs"][0]["metrics"]["ape"]["translation_m"]["max"];
  EXPECT_NEAR(PeakIn(figures_ / "one/position-error.csv"), largest_m, 0.005 * largest_m);

  ExpectExit(0, {"plot", out, "--out", figures_, "--format", "pdf", "--sequence", "one"});
  const Outcome text = RunTool({"pdftotext", figures_ / "one/position-error.pdf", "-"});
  EXPECT_EQ(text.err, "");
  EXPECT_THAT(text.out, testing::AllOf(HasSubstr("Time (s)"), HasSubstr("ri-msckf")));
  EXPECT_FALSE(std::filesystem::exists(figures_ / "two/position-error.pdf"));
}

TEST_F(PlotCommand, DrawsResultsTogetherAndKeepsTheirNamesAsText) {
  ExpectExit(0, {"plot", Run("old", {"--label", "<old> & co"}), Run("new"), "--out", figures_,
                 "--no-titles"});
  const std::string svg = ReadFile(figures_ / "one/position-error.svg");
  EXPECT_THAT(svg, HasSubstr(">msckf [&lt;old&gt; &amp; co]<"));
  EXPECT_THAT(svg, HasSubstr(">ri-msckf [new]<"));
  EXPECT_THAT(svg, HasSubstr("stroke-dasharray"));
  EXPECT_THAT(svg, Not(HasSubstr("simulated")));
}

TEST_F(PlotCommand, NamesWhatItCannotDrawAndReplacesOnlyItsOwnFiles) {
  const auto out = Run("out");
  const Words plot = {"plot", out, "--out", figures_};
  EXPECT_THAT(ExpectExit(2, plot + Words{"--sequence", "three"}).err, HasSubstr("'three'"));
  EXPECT_THAT(ExpectExit(2, plot + Words{"--seed", "9"}).err, HasSubstr("seed 9"));
  WriteFile(figures_ / "two/position-error.csv", "my,numbers\n");
  EXPECT_THAT(ExpectExit(2, plot).err, HasSubstr("position-error.csv"));
  EXPECT_EQ(VisibleFilesIn(figures_).size(), 1U);
  std::filesystem::remove(out / "plots.json");
  EXPECT_THAT(ExpectExit(2, plot).err, HasSubstr("plots.json"));
}

TEST_F(PlotCommand, DrawsAStressStudy) {
  ExpectExit(0, {"stress", data_ / "one", "--tracks", data_ / "one/mav0/tracks.csv", "--out",
                 folder_ / "stress", "--hardship", "imu_noise=1", "--repeats", "3"});
  ExpectExit(0, {"plot", folder_ / "stress", "--out", figures_});
  EXPECT_THAT(ReadFile(figures_ / "stress/one/hardship-imu-noise-position-error-m.csv"),
              testing::AllOf(HasSubstr("low,high"), HasSubstr("\nri-msckf,")));
}

TEST(PaperExample, SetsItsFiguresAndTablesInTwoColumnsWithNoOverfullBox) {
  RIVIO_REQUIRE_TEST_DATA();
  const TemporaryFolder folder;
  ExpectExit(0, {"simulate", "--out", folder / "V2_01_stand_in", "--duration", "6"});
  CopyRealClip("MH_05_flight", folder / "MH_05_flight", 120);
  CopyRealClip("MH_01_handheld", folder / "MH_01_handheld", 80);
  const std::string programs = std::filesystem::path(RIVIO_PROGRAM).parent_path();
  const Outcome made =
      RunTool({"sh", "-c", R"(PATH=$0:$PATH RUNS=3 DURATION_S=10 REPEATS=2 exec "$@")", programs,
               SourceFolder() / "examples/paper/make", folder / "out", "simulated",
               folder / "V2_01_stand_in", folder / "MH_05_flight", folder / "MH_01_handheld"});
  ASSERT_EQ(made.exit_code, 0) << made;
  EXPECT_THAT(ReadFile(folder / "out/paper.log"), Not(HasSubstr("Overfull")));
  EXPECT_THAT(
      RunTool({"pdftotext", folder / "out/paper.pdf", "-"}).out,
      testing::AllOf(HasSubstr("Pose NEES"), HasSubstr("simulated data"), HasSubstr("eq-msckf")));
}

}  // namespace
}  // namespace rivio::test
