#include "common/text/nearest_name.h"

#include <gtest/gtest.h>

#include <vector>

namespace rivio {

TEST(NearestName, FindsTyposAndKeysWithoutTheirGroup) {
  const std::vector<std::string> names{"msckf", "ri-msckf", "filter.window_poses", "seed"};
  EXPECT_EQ(NearestName("rimsckf", names), "ri-msckf");
  EXPECT_EQ(NearestName("SEED", names), "seed");
  EXPECT_EQ(NearestName("RI-MSCKF", names), "ri-msckf");
  EXPECT_EQ(NearestName("window_pose", names), "filter.window_poses");
  EXPECT_EQ(UnknownNameMessage("filter", "mskf", names),
            "unknown filter 'mskf'. Did you mean 'msckf'?");
}

}  // namespace rivio
