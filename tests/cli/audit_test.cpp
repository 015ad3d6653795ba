#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "cli/program.h"

namespace rivio {
namespace {

class AuditOfRealFlight : public testing::TestWithParam<const char*> {};

TEST_P(AuditOfRealFlight, MovesOnlyTheConventionalFilterAndOnlyByUncertainty) {
  RIVIO_REQUIRE_TEST_DATA();
  const test::Outcome outcome = test::Rivio({"audit", test::TestDataFolder() / "real/MH_05_flight",
                                             "--profile", GetParam(), "--json", "-"});
  ASSERT_EQ(outcome.exit_code, 0) << outcome;
  const nlohmann::json filters = nlohmann::json::parse(outcome.out).at("filters");
  ASSERT_EQ(filters.at(0).at("filter"), "msckf");
  EXPECT_LE(filters[0].at("deterministic_shift_m").get<double>(), 1e-4);
  EXPECT_GE(filters[0].at("stochastic_shift_m").get<double>(), 0.01);
  ASSERT_EQ(filters.at(1).at("filter"), "ri-msckf");
  EXPECT_LE(filters[1].at("deterministic_shift_m").get<double>(), 1e-4);
  EXPECT_LE(filters[1].at("stochastic_shift_m").get<double>(), 1e-4);
}

INSTANTIATE_TEST_SUITE_P(Profiles, AuditOfRealFlight, testing::Values("paper", "default"),
                         [](const testing::TestParamInfo<const char*>& profile) {
                           return profile.param;
                         });

TEST(AuditCommand, CallsNoFilterInvariantOnARigAtRest) {
  RIVIO_REQUIRE_TEST_DATA();
  const test::Outcome outcome = test::Rivio({"audit", test::TestDataFolder() / "real/V1_01_rest"});
  ASSERT_EQ(outcome.exit_code, 0) << outcome;
  EXPECT_THAT(outcome.out, testing::HasSubstr("too little motion to tell"));
  EXPECT_THAT(outcome.out, testing::Not(testing::HasSubstr("deg  invariant")));
}

TEST(AuditCommand, TakesTracksAndAStartFromGroundTruth) {
  const test::TemporaryFolder folder;
  ASSERT_EQ(
      test::Rivio({"simulate", "--out", folder / "a", "--duration", "5", "--no-images"}).exit_code,
      0);
  const test::Outcome outcome =
      test::Rivio({"audit", folder / "a", "--tracks", folder / "a/mav0/tracks.csv", "--init",
                   "groundtruth", "--filter", "ri-msckf", "--json", folder / "audit.json"});
  ASSERT_EQ(outcome.exit_code, 0) << outcome;
  EXPECT_THAT(outcome.out, testing::ContainsRegex("ri-msckf .* invariant .* invariant"));
  EXPECT_EQ(test::ReadJson(folder / "audit.json").at("filters").size(), 1);

  ASSERT_EQ(
      test::Rivio({"simulate", "--out", folder / "b", "--duration", "1", "--no-images"}).exit_code,
      0);
  const test::Outcome many = test::Rivio({"audit", folder.path()});
  EXPECT_EQ(many.exit_code, 2);
  EXPECT_THAT(many.err, testing::HasSubstr("holds 2 sequences"));
}

}  // namespace
}  // namespace rivio
