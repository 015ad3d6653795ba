#include "dataset/frames/clock_steps.h"

#include "dataset/fixtures/input_fixtures.h"

namespace rivio::dataset {
namespace {

std::vector<int64_t> EvenStamps() {
  std::vector<int64_t> stamps_ns;
  for (int64_t i = 0; i < 400; ++i) stamps_ns.push_back(100'000'000'000 + i * 50'000'000);
  return stamps_ns;
}

TEST(ClockSteps, AreNamedAndUndone) {
  for (const int64_t step_ns : {201'300'000LL, 2'001'300'000LL, 15'001'300'000LL}) {
    std::vector<int64_t> stamps_ns = EvenStamps();
    for (size_t i = 200; i < stamps_ns.size(); ++i) stamps_ns[i] -= step_ns;
    Warnings warnings;
    UndoClockSteps("data.csv", stamps_ns, warnings);
    EXPECT_EQ(stamps_ns, EvenStamps()) << step_ns;
    EXPECT_THAT(test::Joined(warnings), test::Mentions("data.csv", "set back", "10.00 s after"));
  }
}

TEST(ClockSteps, RowsOutOfOrderOrRepeatedAreNone) {
  std::vector<int64_t> rotated_ns = EvenStamps();
  std::rotate(rotated_ns.begin(), rotated_ns.begin() + 150, rotated_ns.end());
  std::vector<int64_t> repeated_ns = EvenStamps();
  for (size_t i = 200; i < repeated_ns.size(); ++i) repeated_ns[i] -= 2'000'000'000;
  for (const std::vector<int64_t>& given_ns : {rotated_ns, repeated_ns}) {
    std::vector<int64_t> stamps_ns = given_ns;
    Warnings warnings;
    UndoClockSteps("data.csv", stamps_ns, warnings);
    EXPECT_EQ(stamps_ns, given_ns);
    EXPECT_THAT(warnings, testing::IsEmpty());
  }
}

}  // namespace
}  // namespace rivio::dataset
