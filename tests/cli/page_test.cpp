#include <gmock/gmock.h>
#include <unistd.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "cli/other_tool.h"
#include "report/sample_reports.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

std::vector<std::string> ConsoleLinesOf(const std::filesystem::path& page, int width) {
  const test::TemporaryFolder profile;
  std::vector<std::string> command = {"chromium",
                                      "--headless",
                                      "--disable-gpu",
                                      "--disable-quic",
                                      "--no-first-run",
                                      "--disable-background-networking",
                                      "--disable-component-update",
                                      "--disable-sync",
                                      "--host-resolver-rules=MAP * ~NOTFOUND",
                                      "--user-data-dir=" + profile.path().string(),
                                      "--window-size=" + std::to_string(width) + ",900",
                                      "--enable-logging=stderr",
                                      "--dump-dom",
                                      page};
  if (geteuid() == 0) command.emplace_back("--no-sandbox");  // It will not start as root otherwise.
  const test::Outcome outcome = test::RunTool(command);
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  std::vector<std::string> lines;
  std::istringstream log(outcome.err);
  for (std::string line; std::getline(log, line);) {
    if (line.find(":CONSOLE") != std::string::npos) lines.push_back(line);
  }
  return lines;
}

/// The page's policy forbids requests, so an attempt at one shows as a line in the console.
/// Returns how many camera frames it shows.
int ExpectWorksInBrowser(const std::filesystem::path& page, int charts, int width = 1280) {
  SCOPED_TRACE(page);
  const std::string html = test::ReadFile(page);
  EXPECT_THAT(html, testing::HasSubstr("default-src 'none'"));
  const std::filesystem::path folder = page.parent_path();
  const std::string probe = test::ReadFile(test::SourceFolder() / "tests/cli/page_probe.js");
  test::WriteFile(folder / "page.html", html + "<script>" + probe + "</script>");

  const std::vector<std::string> lines = ConsoleLinesOf(folder / "page.html", width);
  EXPECT_THAT(lines, testing::ElementsAre(testing::HasSubstr("PROBE {")));
  const size_t start = lines.at(0).find('{');
  const auto seen = nlohmann::json::parse(lines[0].substr(start, lines[0].find(" END") - start));
  EXPECT_EQ(seen.at("faults").dump(), "[]");
  EXPECT_EQ(seen.at("charts"), charts);
  return seen.at("frames");
}

void ExpectSuccess(const std::vector<std::string>& arguments) {
  const test::Outcome outcome = test::Rivio(arguments);
  EXPECT_EQ(outcome.exit_code, 0) << outcome;
}

TEST(Page, OfTheDemoAndOfItsEvaluationWork) {
  const test::TemporaryFolder folder;
  const std::filesystem::path data = folder / test::kAwkwardName;
  ExpectSuccess({"simulate", "--out", data, "--duration", "5"});
  ExpectSuccess({"run", "--repeats=1", data, "--out", folder / "out"});
  EXPECT_EQ(ExpectWorksInBrowser(folder / "out/report.html", 14), 1);
  std::filesystem::remove_all(folder / "out/frames");
  EXPECT_EQ(ExpectWorksInBrowser(folder / "out/report.html", 14), 0);

  ExpectSuccess({"eval", data / "mav0/state_groundtruth_estimate0/data.csv",
                 folder / "out" / ReadRunReport(folder / "out").runs.at(0).trajectory, "--html",
                 folder / "eval.html"});
  ExpectWorksInBrowser(folder / "eval.html", 4);
}

TEST(Page, OfAMonteCarloStudyWorks) {
  const test::TemporaryFolder folder;
  ExpectSuccess({"montecarlo", "--out", folder.path(), "--runs", "2", "--duration", "3"});
  ExpectWorksInBrowser(folder / "report.html", 8);
}

TEST(Page, OfAStressStudyWorks) {
  const test::TemporaryFolder folder;
  const std::filesystem::path data = folder / test::kAwkwardName;
  ExpectSuccess({"simulate", "--out", data, "--duration", "5", "--no-images"});
  ExpectSuccess({"stress", data, "--tracks", data / "mav0/tracks.csv", "--out", folder / "out",
                 "--repeats", "3", "--hardship", "imu_noise=1", "--hardship", "track_loss=0.5,1"});
  ExpectWorksInBrowser(folder / "out/report.html", 12);
}

TEST(Page, OfAGateAndOfAHistoryWork) {
  const test::TemporaryFolder folder;
  RunReport report = test::SampleReport({.sequences = {test::kAwkwardName}});
  WriteRunOutputs(folder / "a", test::WithErrorsScaled(report, "msckf", 3));
  report.provenance.label = test::kAwkwardName;
  WriteRunOutputs(folder / "b", report);
  ExpectSuccess({"compare", folder / "a", folder / "b", "--html", folder / "gate.html"});
  ExpectWorksInBrowser(folder / "gate.html", 5);
  ExpectSuccess({"history", folder / "a", folder / "b", "--out", folder / "trends"});
  ExpectWorksInBrowser(folder / "trends/report.html", 6, 500);
}

TEST(Page, OfALargeBatchStaysSmallAndDrawsOnlyWhatShows) {
  test::SampleShape shape{.sequences = {test::kAwkwardName},
                          .filters = {"a", "b", "c", "d", "e", "</script>"},
                          .seeds = 10,
                          .plot_points = 400};
  while (shape.sequences.size() < 11) shape.sequences.emplace_back(shape.sequences.size(), 's');
  RunReport report = test::SampleReport(shape);
  test::MakeDiverged(report.runs.front());
  test::MakeDiverged(report.runs.back());
  report.runs.back().plot = {};
  const test::TemporaryFolder folder;
  WriteRunOutputs(folder.path(), report);
  EXPECT_LT(std::filesystem::file_size(folder / "report.html"), 8'000'000);
  // At the start, after a change of sequence and after a change of seed.
  ExpectWorksInBrowser(folder / "report.html", 3 * 16, 500);
}

}  // namespace
}  // namespace rivio
