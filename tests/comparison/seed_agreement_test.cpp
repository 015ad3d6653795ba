#include "comparison/verdicts/seed_agreement.h"

#include <gmock/gmock.h>

#include "report/sample_reports.h"
#include "report/scoreboards.h"

namespace rivio {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(SeedAgreement, SizeCoverageAndFailureEachMakeAFinding) {
  const auto findings_after = [](const std::function<void(RunRecord&)>& change) {
    RunReport report;
    for (const uint64_t seed : {0, 1, 2}) {
      report.runs.push_back(test::SampleRun("pan", "msckf", seed, 0.1));
      report.runs.back().health = {
          HealthVerdict::kGood, {}, 0.05, 1 + 0.05 * static_cast<double>(seed)};
    }
    change(report.runs[1]);
    return SeedDisagreements(ScoreboardOf(report), "pan");
  };
  EXPECT_THAT(findings_after([](RunRecord& /*run*/) {}), testing::IsEmpty());
  EXPECT_THAT(findings_after([](RunRecord& run) {
                run.health = {HealthVerdict::kGood, {}, 0.05, 2.2};
              }),
              ElementsAre(HasSubstr("1 m with seed 0 and 2.2 m with seed 1")));
  EXPECT_THAT(findings_after([](RunRecord& run) { run.coverage = 0.6; }),
              ElementsAre(HasSubstr("from 60% to")));
  EXPECT_THAT(findings_after([](RunRecord& run) { run.coverage = 0.19; }),
              ElementsAre(HasSubstr("1 of 3 fail")));
  EXPECT_THAT(findings_after(test::MakeDiverged), ElementsAre(HasSubstr("1 of 3 fail")));
}

}  // namespace
}  // namespace rivio
