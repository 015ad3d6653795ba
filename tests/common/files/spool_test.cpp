#include "common/files/spool.h"

#include <array>
#include <random>

#include "common/files/atomic_file.h"
#include "support/files.h"

namespace rivio {
namespace {

using SpooledItem = std::array<size_t, 61>;

void AppendNumbered(size_t count, Spool<SpooledItem>& spool) {
  for (size_t i = 0; i < count; ++i) {
    SpooledItem item;
    item.fill(spool.size());
    spool.Append({&item, 1});
  }
}

TEST(Spool, GivesBackEveryItemInAnyOrderAndLeavesNoFile) {
  const test::TemporaryFolder folder;
  Spool<SpooledItem> spool(folder.path());
  std::mt19937 random(1);
  for (const size_t count : {100, 5000, 9000}) {
    AppendNumbered(count, spool);
    for (size_t i = 0; i < spool.size(); ++i) {
      const size_t index = i % 10 == 0 ? random() % spool.size() : i;
      ASSERT_EQ(spool[index].front(), index);
      ASSERT_EQ(spool[index].back(), index);
    }
  }
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

TEST(Spool, NeedsItsFolderOnlyWhenItIsLong) {
  const test::TemporaryFolder folder;
  Spool<SpooledItem> spool(folder / "missing");
  AppendNumbered(100, spool);
  EXPECT_THROW(AppendNumbered(5000, spool), OutputError);
}

}  // namespace
}  // namespace rivio
