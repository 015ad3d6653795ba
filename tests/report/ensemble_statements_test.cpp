#include "report/tables/ensemble_statements.h"

#include <gmock/gmock.h>

namespace rivio {
namespace {

using testing::HasSubstr;

/// Ten runs whose NEES lie a share `spread` to either side of these means.
std::string VerdictOn(double orientation, double pose, double spread, int runs = 10) {
  MonteCarloResult result;
  FilterEnsemble& filter = result.filters.emplace_back();
  filter.filter = "it";
  for (int run = 0; run < runs; ++run) {
    const double factor = run % 2 == 0 ? 1 + spread : 1 - spread;
    filter.per_run.emplace_back(EnsembleSummary{factor * orientation, factor * pose, 0, 0});
  }
  return ConsistencyStatements(result).at(0).Text();
}

TEST(ConsistencyStatements, JudgeBothNeesByTheirIntervals) {
  EXPECT_THAT(VerdictOn(3.1, 6.2, 0.1), HasSubstr("it is consistent"));
  EXPECT_THAT(VerdictOn(3.1, 6.8, 0.1),
              testing::AllOf(HasSubstr("it is overconfident"), HasSubstr("6.80 +/- 0.51")));
  EXPECT_THAT(VerdictOn(4, 6.2, 0.1), HasSubstr("it is overconfident"));
  EXPECT_THAT(VerdictOn(2, 6, 0.1), HasSubstr("it is cautious"));
  EXPECT_THAT(VerdictOn(5, 10, 0.9), HasSubstr("needs more runs"));
  EXPECT_THAT(VerdictOn(3, 6, 0, 1), HasSubstr("too few runs"));
}

}  // namespace
}  // namespace rivio
