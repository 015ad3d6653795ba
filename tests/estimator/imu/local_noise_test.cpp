#include <gmock/gmock.h>

#include "estimator/imu/local_noise.h"

namespace rivio {
namespace {

std::vector<ImuSample> EvenLog(int64_t step_ns) {
  std::vector<ImuSample> log(100);
  for (size_t i = 0; i < log.size(); ++i) log[i].t_ns = static_cast<int64_t>(i) * step_ns;
  return log;
}

TEST(LocalImuNoise, AGapIsJudgedByTheLogsOwnRate) {
  for (const int64_t step_ns : {1'000'000, 5'000'000, 40'000'000}) {
    std::vector<ImuSample> log = EvenLog(step_ns);
    EXPECT_EQ(LocalImuNoise({}, log, 20 * step_ns, 25 * step_ns).gyro_density,
              ImuNoise().gyro_density);
    log.erase(log.begin() + 22, log.begin() + 80);
    EXPECT_GT(LocalImuNoise({}, log, 20 * step_ns, 25 * step_ns).gyro_density, 0.01) << step_ns;
  }
}

TEST(LocalImuNoise, SamplesMayAskForMore) {
  std::vector<ImuSample> log = EvenLog(5'000'000);
  for (size_t i = 40; i < 60; ++i) log[i].extra_accel_density = 2;
  EXPECT_NEAR(LocalImuNoise({}, log, log[45].t_ns, log[55].t_ns).accel_density, 2, 0.01);
  EXPECT_EQ(LocalImuNoise({}, log, log[65].t_ns, log[75].t_ns).accel_density,
            ImuNoise().accel_density);
}

}  // namespace
}  // namespace rivio
