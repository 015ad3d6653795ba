#include "rivio/evaluation/metrics.h"

#include <gmock/gmock.h>

#include <cmath>

#include "rivio/common/error.h"
#include "rivio/evaluation/alignment.h"

namespace rivio {
namespace {

TEST(Summarise, GivesEveryStatistic) {
  const Statistics statistics = Summarise({7, 1, 5, 3});
  EXPECT_DOUBLE_EQ(statistics.rmse, std::sqrt(21));
  EXPECT_DOUBLE_EQ(statistics.mean, 4);
  EXPECT_DOUBLE_EQ(statistics.median, 4);
  EXPECT_DOUBLE_EQ(statistics.std, std::sqrt(5));
  EXPECT_EQ(statistics.min, 1);
  EXPECT_EQ(statistics.max, 7);
  EXPECT_EQ(Summarise({9, 1, 2}).median, 2);
}

TEST(EvaluationNames, RoundTripAndSuggest) {
  EXPECT_EQ(ParseRpeUnit(Name(RpeUnit::kSeconds)), RpeUnit::kSeconds);
  EXPECT_EQ(ParseAssociation("interpolate"), Association::kInterpolate);
  EXPECT_EQ(ParseAlignmentKind("posyaw"), AlignmentKind::kPositionYaw);
  EXPECT_THAT([] { ParseAlignmentKind("orign"); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("'origin'")));
}

}  // namespace
}  // namespace rivio
