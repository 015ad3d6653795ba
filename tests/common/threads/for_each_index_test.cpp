#include "common/threads/for_each_index.h"

#include <gmock/gmock.h>

#include <vector>

#include "rivio/common/error.h"

namespace rivio {
namespace {

TEST(ForEachIndex, VisitsEachIndexOnce) {
  std::vector<int> visits(100);
  ForEachIndex(visits.size(), 4, [&](size_t index) { ++visits[index]; });
  EXPECT_THAT(visits, testing::Each(1));
}

TEST(ForEachIndex, PassesOnAnExceptionFromAnyThread) {
  for (size_t bad = 0; bad < 8; ++bad) {
    const auto work = [&](size_t index) {
      if (index == bad) throw InputError("bad");
    };
    EXPECT_THROW(ForEachIndex(8, 4, work), InputError);
  }
}

}  // namespace
}  // namespace rivio
