#include "common/threads/for_each_index.h"

#include <gmock/gmock.h>

#include <thread>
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

TEST(ForEachIndexThenInOrder, TakesTheSerialStepsInOrderUpToAFailure) {
  for (const size_t failing : {size_t{300}, size_t{170}}) {
    std::vector<size_t> order;
    const auto work = [&](size_t index) {
      if (index % 7 == 0) std::this_thread::yield();
      return [&order, index, failing] {
        if (index == failing) throw std::range_error("step");
        order.push_back(index);
      };
    };
    if (failing < 300) {
      EXPECT_THROW(ForEachIndexThenInOrder(300, 4, work), std::range_error);
    } else {
      ForEachIndexThenInOrder(300, 4, work);
    }
    EXPECT_EQ(order.size(), failing);
    EXPECT_TRUE(std::ranges::is_sorted(order));
  }
}

}  // namespace
}  // namespace rivio
