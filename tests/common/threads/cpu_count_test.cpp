#include "rivio/common/cpu_count.h"

#include "support/files.h"

namespace rivio {
namespace {

TEST(CgroupCpuLimit, TakesTheTightestOfAGroupAndItsParents) {
  const test::TemporaryFolder root;
  test::WriteFile(root / "membership", "0::/jobs/one\n");
  test::WriteFile(root / "jobs/one/cpu.max", "max 100000\n");
  EXPECT_EQ(CgroupCpuLimit(root.path(), root / "membership"), std::nullopt);
  test::WriteFile(root / "cpu.max", "400000 100000\n");
  test::WriteFile(root / "jobs/cpu.max", "150000 100000\n");
  EXPECT_EQ(CgroupCpuLimit(root.path(), root / "membership"), 1.5);
}

TEST(CgroupCpuLimit, ReadsVersionOne) {
  const test::TemporaryFolder root;
  test::WriteFile(root / "membership", "5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n");
  test::WriteFile(root / "cpu/cpu.cfs_period_us", "100000\n");
  test::WriteFile(root / "cpu/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(CgroupCpuLimit(root.path(), root / "membership"), std::nullopt);
  test::WriteFile(root / "cpu/cpu.cfs_quota_us", "200000\n");
  EXPECT_EQ(CgroupCpuLimit(root.path(), root / "membership"), 2.0);
}

}  // namespace
}  // namespace rivio
