#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "cli/program.h"

namespace rivio {
namespace {

nlohmann::json EvalAsJson(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {"eval", "--json", "-"});
  const test::Outcome outcome = test::Rivio(arguments);
  EXPECT_EQ(outcome.exit_code, 0) << outcome;
  return nlohmann::json::parse(outcome.out);
}

void ExpectAnswerKeyStatistics(const nlohmann::json& actual, const nlohmann::json& expected) {
  for (const char* name : {"rmse", "mean", "median", "std", "min", "max"}) {
    EXPECT_NEAR(actual.at("translation_m").at(name), expected.at("translation_m").at(name), 1e-5)
        << name;
    EXPECT_NEAR(actual.at("rotation_deg").at(name), expected.at("angle_deg").at(name), 1e-5)
        << name;
  }
}

/// The key holds the results of evo, and of rpg_trajectory_evaluation for posyaw.
class EvalAnswerKey : public testing::TestWithParam<const char*> {};

TEST_P(EvalAnswerKey, AgreesOnEveryStatisticAndPairCount) {
  RIVIO_REQUIRE_TEST_DATA();
  const std::filesystem::path folder = test::TestDataFolder() / "trajectories";
  const nlohmann::json key = test::ReadJson(folder / "expected.json").at("cases").at(GetParam());
  const std::string reference = folder / key.at("reference").get<std::string>();
  const std::string estimate = folder / key.at("estimate").get<std::string>();
  ASSERT_GE(key.at("ape").size(), 3);
  for (const auto& entry : key.at("ape").items()) {
    SCOPED_TRACE(entry.key());
    if (entry.key() == "posyaw_first_pose") continue;  // Not an alignment that rivio offers.
    const nlohmann::json result = EvalAsJson({reference, estimate, "--align", entry.key()});
    EXPECT_EQ(result.at("matched_poses"), key.at("matched_pairs"));
    ExpectAnswerKeyStatistics(result.at("ape"), entry.value());
  }
  ASSERT_GE(key.at("rpe").size(), 12);
  for (const nlohmann::json& expected : key.at("rpe")) {
    std::vector<std::string> arguments = {reference,     estimate,
                                          "--rpe-delta", expected.at("delta").dump(),
                                          "--rpe-unit",  expected.at("unit")};
    if (expected.at("all_pairs").get<bool>()) arguments.emplace_back("--all-pairs");
    if (expected.at("pairs_from_reference").get<bool>())
      arguments.emplace_back("--pairs-from-reference");
    SCOPED_TRACE(testing::PrintToString(arguments));
    const nlohmann::json rpe = EvalAsJson(arguments).at("rpe").at(0);
    EXPECT_EQ(rpe.at("pairs"), expected.at("pairs"));
    ExpectAnswerKeyStatistics(rpe, expected);
  }
}

INSTANTIATE_TEST_SUITE_P(Cases, EvalAnswerKey,
                         testing::Values("fr1_xyz_rgbdslam", "fr1_xyz_orb_kf_mono", "v102",
                                         "kitti00_orb"),
                         [](const testing::TestParamInfo<const char*>& name) {
                           return name.param;
                         });

class EvalCommand : public testing::Test {
 protected:
  /// Ten seconds of a helix of radius `size_m`, whose stamps read `late_s` late.
  std::string WriteHelix(const std::string& name, double size_m, double late_s = 0) const {
    std::string text;
    for (int i = 0; i <= 200; ++i) {
      const double t_s = 0.05 * i;
      const double angle = t_s + 0.5 * std::sin(t_s);
      text += fmt::format("{:.9f} {} {} {} 0 0 {} {}\n", 1.4e9 + t_s + late_s,
                          size_m * std::cos(angle), size_m * std::sin(angle), 0.1 * size_m * t_s,
                          std::sin(angle / 2), std::cos(angle / 2));
    }
    test::WriteFile(folder_ / name, text);
    return folder_ / name;
  }

  test::TemporaryFolder folder_;
};

TEST_F(EvalCommand, PrintsATableAndWritesEachFile) {
  const test::Outcome outcome =
      test::Rivio({"eval", WriteHelix("a.txt", 2), WriteHelix("b.txt", 1), "--align", "sim3",
                   "--rpe-delta", "1,2", "--rpe-unit", "s", "--json", folder_ / "e.json", "--html",
                   folder_ / "e.html", "--csv", folder_ / "e.csv"});
  ASSERT_EQ(outcome.exit_code, 0) << outcome;
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(outcome.prose(),
              testing::AllOf(testing::HasSubstr("stamps in s"), testing::HasSubstr("scale 2)"),
                             testing::HasSubstr("RPE over 2 s, 5 pairs")));
  const nlohmann::json report = test::ReadJson(folder_ / "e.json");
  EXPECT_EQ(report.at("schema_version"), 1);
  EXPECT_LT(report.at("rpe").at(1).at("translation_m").at("max").get<double>(), 1e-9);
  EXPECT_THAT(test::ReadFile(folder_ / "e.html"), testing::HasSubstr("</html>"));
  EXPECT_EQ(std::ranges::count(test::ReadFile(folder_ / "e.csv"), '\n'), 202);
}

TEST_F(EvalCommand, FindsATimeOffset) {
  const test::Outcome outcome = test::Rivio(
      {"eval", WriteHelix("a.txt", 1), WriteHelix("b.txt", 1, 0.125), "--estimate-time-offset"});
  EXPECT_THAT(outcome.prose(), testing::HasSubstr("time offset -0.125000 s")) << outcome;
}

TEST_F(EvalCommand, RefusesBadInputWithItsCause) {
  const std::string good = WriteHelix("a.txt", 1);
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases = {
      {{"eval", good, WriteHelix("late.txt", 1, 100)}, "do not overlap"},
      {{"eval", good, folder_ / "missing.txt"}, "missing.txt"},
      {{"eval", good, good, "--align", "sim"}, "'sim3'"},
      {{"eval", good, good, "--rpe-delta", "0"}, "RPE delta"},
      {{"eval", good, good, "--rpe-delta", "far"}, "--rpe-delta"},
      {{"eval", good, good, "--json", good}, "is an input"}};
  for (const auto& [arguments, cause] : cases) {
    const test::Outcome outcome = test::Rivio(arguments);
    EXPECT_EQ(outcome.exit_code, 2) << outcome;
    EXPECT_THAT(outcome.err, testing::HasSubstr(cause));
  }
}

}  // namespace
}  // namespace rivio
