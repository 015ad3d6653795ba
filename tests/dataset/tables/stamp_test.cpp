#include "dataset/tables/stamp.h"

#include <random>

#include "common/time.h"
#include "dataset/fixtures/input_fixtures.h"

namespace rivio::dataset {
namespace {

StampUnit UnitOfStamps(int64_t first, int64_t step, const StampExpectation& expected,
                       size_t warnings_expected = 0) {
  std::vector<Stamp> stamps(50);
  for (int64_t i = 0; i < 50; ++i) stamps[i].whole = first + i * step;
  Warnings warnings;
  const StampUnit unit = RecogniseUnit("f", stamps, expected, warnings);
  EXPECT_EQ(warnings.size(), warnings_expected) << first << " " << step;
  return unit;
}

TEST(Stamp, IsExactInPlainAndExponentForm) {
  constexpr int64_t kExpectedNs = 1'403'715'529'112'143'517;
  for (const char* text :
       {"1403715529.112143517", "1.403715529112143517e+09", "1403715529112143517E-9",
        "1403715529,112143517", "+1403715529.1121435174", "1403715529.1121435165"}) {
    EXPECT_EQ(StampInNanoseconds(ParseStamp(text).value(), StampUnit::kSeconds), kExpectedNs)
        << text;
  }
  EXPECT_EQ(StampInNanoseconds(*ParseStamp("1403715529112.143517"), StampUnit::kMilliseconds),
            kExpectedNs);
  EXPECT_EQ(StampInNanoseconds(*ParseStamp("1403715529112143.517"), StampUnit::kMicroseconds),
            kExpectedNs);
  EXPECT_EQ(StampInNanoseconds(*ParseStamp("0.9999999996"), StampUnit::kSeconds), 1'000'000'000);
}

TEST(Stamp, ReadsBackWhatIsPrinted) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 2000; ++i) {
    const int64_t t_ns = static_cast<int64_t>(random()) >> (3 + i % 60);
    ASSERT_EQ(StampInNanoseconds(ParseStamp(FormatSeconds(t_ns)).value(), StampUnit::kSeconds),
              t_ns);
  }
}

TEST(Stamp, RefusesWhatIsNoNumberOrOutOfRange) {
  for (const char* text : {"", "-", ".", "e5", "1e", "1e1000", "1.2.3", "nan", "12:30", "1 000",
                           "1e19", "99999999999999999999"}) {
    EXPECT_FALSE(ParseStamp(text)) << text;
  }
  EXPECT_FALSE(StampInNanoseconds({10'000'000'000, 0}, StampUnit::kSeconds));
  EXPECT_FALSE(
      StampInNanoseconds({6'000'000'000, 0}, StampUnit::kSeconds, 6'000'000'000'000'000'000));
}

TEST(RecogniseUnit, GoesByTheSizeOfStampsSince1970) {
  const StampExpectation header_is_stale = {StampUnit::kNanoseconds, 4, "ns"};
  EXPECT_EQ(UnitOfStamps(1'403'715'529, 10, header_is_stale), StampUnit::kSeconds);
  EXPECT_EQ(UnitOfStamps(1'403'715'529'112, 5, header_is_stale), StampUnit::kMilliseconds);
  EXPECT_EQ(UnitOfStamps(1'403'715'529'112'143, 5000, header_is_stale), StampUnit::kMicroseconds);
  EXPECT_EQ(UnitOfStamps(1'403'715'529'112'143'517, 5'000'000, {StampUnit::kSeconds, 4, ""}),
            StampUnit::kNanoseconds);
}

TEST(RecogniseUnit, GoesByHeaderOrSpacingForAClockSinceBoot) {
  const StampExpectation asl = {StampUnit::kNanoseconds, 0.2, ""};
  for (const int64_t first : {0L, 1'500'000'000L, 1'500'000'000'000L, 1'500'000'000'000'000L}) {
    EXPECT_EQ(UnitOfStamps(first, 5'000'000, asl), StampUnit::kNanoseconds) << first;
  }
  EXPECT_EQ(UnitOfStamps(0, 5000, asl, 1), StampUnit::kMicroseconds);
  EXPECT_EQ(UnitOfStamps(0, 50, {StampUnit::kSeconds, 4, ""}, 1), StampUnit::kMilliseconds);
  EXPECT_EQ(UnitOfStamps(0, 50, {StampUnit::kSeconds, 4, "s"}), StampUnit::kSeconds);
  EXPECT_EQ(UnitOfStamps(0, 1, {StampUnit::kSeconds, 4, ""}), StampUnit::kSeconds);
}

}  // namespace
}  // namespace rivio::dataset
