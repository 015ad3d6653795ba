#include "rivio/report/plots.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <random>
#include <sstream>

#include "report/series.h"
#include "report/tables/pose_csv.h"

namespace rivio {
namespace {

using testing::ElementsAre;

constexpr int64_t kPlotOriginNs = 1'403'638'538'577'829'376;
constexpr int64_t kPlotStepNs = 50'000'000;

TEST(Plots, APathIsThinnedCutToItsSpanAndBrokenAtHoles) {
  std::vector<StampedPose> poses;
  for (int i = -100; i < 3000; ++i) {
    if (i > 1000 && i < 1040) continue;
    poses.push_back({kPlotOriginNs + i * kPlotStepNs, {.p = {1e4 + 0.00123 * i, 0, 0}}});
  }
  const PathPlot path = PlotPath(poses, kPlotOriginNs, kPlotOriginNs + 2000 * kPlotStepNs);
  ASSERT_EQ(path.t_s.size(), kMaxPlotPoints);
  EXPECT_EQ(path.t_s.front(), 0);
  EXPECT_EQ(path.t_s.back(), 100);
  EXPECT_EQ(path.x_m.back(), 10002.46);
  ASSERT_EQ(path.breaks.size(), 1U);
  EXPECT_LE(path.t_s[path.breaks[0] - 1], 50);
  EXPECT_GE(path.t_s[path.breaks[0]], 52);
  EXPECT_TRUE(PlotPath(poses, 0, 1).t_s.empty());
}

TEST(Plots, ThinningKeepsASingleFrameWithoutFeatures) {
  std::vector<TrackCount> counts(5000);
  for (int i = 0; i < 5000; ++i) counts[i] = {kPlotOriginNs + i * kPlotStepNs, 150, 5};
  counts[1234].tracked = 0;
  EXPECT_EQ(std::ranges::min(PlotTrackCounts(counts, kPlotOriginNs).tracked), 0);
}

TEST(Plots, ThinningKeepsThePeakOfEverySeries) {
  std::mt19937_64 random(1);
  for (const size_t poses : {401U, 402U, 3640U, 72000U}) {
    RunScore score;
    for (size_t i = 0; i < poses; ++i) {
      const int64_t t_ns = kPlotOriginNs + static_cast<int64_t>(i) * kPlotStepNs;
      score.se3.errors.push_back({.t_ns = t_ns, .translation_m = 0.02, .rotation_deg = 0.1});
      score.consistency.push_back({.t_ns = t_ns, .nees = Nees{3, 3, 6}});
    }
    const size_t peak = random() % poses;
    score.se3.errors[peak].translation_m = 1;
    score.se3.errors[random() % poses].rotation_deg = 20;
    score.consistency[random() % poses].position_error_m.y() = -2;
    score.consistency[random() % poses].nees = Nees{3, 3, 900};
    const RunPlot plot = PlotRun(score, kPlotOriginNs, score.se3.errors.back().t_ns);
    ASSERT_EQ(plot.path.t_s.size(), kMaxPlotPoints);
    EXPECT_EQ(std::ranges::adjacent_find(plot.path.t_s, std::greater_equal()), plot.path.t_s.end());
    const auto drawn = std::ranges::max_element(plot.ape_translation_m);
    EXPECT_EQ(*drawn, 1);
    EXPECT_NEAR(plot.path.t_s[drawn - plot.ape_translation_m.begin()],
                0.05 * static_cast<double>(peak), 1e-6);
    EXPECT_EQ(std::ranges::max(plot.ape_rotation_deg), 20);
    EXPECT_EQ(std::ranges::min(plot.y_m.error), -2);
    EXPECT_EQ(std::ranges::max(plot.nees_pose), 900);
    EXPECT_THAT(plot.means.nees_orientation, testing::Each(3));
  }
}

TEST(Plots, ASampleHasTheTrailsOfItsOwnFeatures) {
  const std::vector<TrackedFrame> frames = {
      {kPlotOriginNs, {{1, 0, 5, 6}, {2, 0, 9, 9}}},
      {kPlotOriginNs + kPlotStepNs, {{1, 0, 7, 8}, {1, 1, 0, 0}, {3, 0, 1, 2}}}};
  const SampleFrame sample =
      PlotSampleFrame({16, 16, std::vector<uint8_t>(256, 90)}, frames, kPlotOriginNs);
  EXPECT_THAT(sample.trails, ElementsAre(ElementsAre(7, 8, 5, 6), ElementsAre(1, 2)));
  EXPECT_THAT(sample.jpeg, testing::StartsWith("\xFF\xD8\xFF"));
  EXPECT_THAT(sample.file, testing::MatchesRegex("frames/[0-9a-f]+\\.jpg"));
  EXPECT_EQ(PlotSampleFrame({16, 16, {}}, frames, kPlotOriginNs).file, "");
}

std::vector<std::map<std::string, std::string>> RowsOfCsv(const std::string& text) {
  std::istringstream lines(text);
  std::string header;
  std::getline(lines, header);
  std::vector<std::map<std::string, std::string>> rows;
  for (std::string line; std::getline(lines, line);) {
    EXPECT_EQ(std::ranges::count(line, ','), std::ranges::count(header, ','));
    std::istringstream names(header);
    std::istringstream fields(line);
    rows.emplace_back();
    for (std::string name; std::getline(names, name, ',');) {
      std::getline(fields, rows.back()[name], ',');
    }
  }
  return rows;
}

TEST(PoseCsv, PutsEachNumberInItsColumnAndLeavesUnscoredPosesBlank) {
  std::vector<StateEstimate> estimates(2);
  estimates[1].t_ns = kPlotOriginNs;
  estimates[1].state.T_w_i.p.y() = 10000.000125;
  estimates[1].state.accel_bias_mps2.z() = -0.25;
  estimates[1].pose_covariance(2, 4) = 1.5e-9;
  RunScore score;
  score.se3.errors = {{.estimate_index = 1, .translation_m = 0.5, .rotation_deg = 2}};
  score.consistency = {
      {.estimate_index = 1, .position_error_m = {0.125, 0, 0}, .nees = Nees{1, 2, 3}}};

  const auto rows_with = [&](const RunScore* scored) {
    std::string text;
    WritePoseCsv(AsIndexed<StateEstimate>(estimates), scored,
                 [&](std::string_view piece) { text += piece; });
    return RowsOfCsv(text);
  };
  auto rows = rows_with(&score);
  ASSERT_EQ(rows.size(), 2U);
  EXPECT_EQ(rows[0]["ape_translation_m"], "");
  const std::map<std::string, std::string> expected = {
      {"t_ns", "1403638538577829376"}, {"y_m", "10000.000125"}, {"qw", "1"},
      {"accel_bias_z_mps2", "-0.25"},  {"cov_rz_y", "1.5e-09"}, {"ape_translation_m", "0.5"},
      {"ape_rotation_deg", "2"},       {"error_x_m", "0.125"},  {"nees_pose", "3"}};
  EXPECT_THAT(rows[1], testing::IsSupersetOf(expected));
  EXPECT_EQ(rows_with(nullptr)[1]["nees_pose"], "");
}

}  // namespace
}  // namespace rivio
