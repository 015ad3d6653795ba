#include "rivio/geometry/calibration.h"

#include <algorithm>
#include <cmath>

namespace rivio {

void ImuIntrinsics::Correct(ImuSample& sample) const {
  sample.accel_mps2 = accel_correction * sample.accel_mps2;
  sample.gyro_radps -= Eigen::Vector3d(g_sensitivity * sample.accel_mps2);
  sample.gyro_radps = gyro_correction * sample.gyro_radps;
}

int64_t CameraClock::ToImu(int64_t camera_ns) const {
  const int64_t shifted_ns = camera_ns + offset_ns;
  if (wander.empty()) return shifted_ns;
  const auto after = std::ranges::upper_bound(wander, camera_ns, {}, &Knot::camera_ns);
  if (after == wander.begin()) return shifted_ns + after->further_offset_ns;
  const Knot& before = *(after - 1);
  if (after == wander.end()) return shifted_ns + before.further_offset_ns;
  const double rate = static_cast<double>(after->further_offset_ns - before.further_offset_ns) /
                      static_cast<double>(after->camera_ns - before.camera_ns);
  return shifted_ns + before.further_offset_ns +
         std::llround(rate * static_cast<double>(camera_ns - before.camera_ns));
}

int64_t CameraClock::ToCamera(int64_t imu_ns) const {
  // Each step shrinks the miss by the clock's drift, which is a percent at the very most.
  constexpr int kMostSteps = 8;
  int64_t camera_ns = imu_ns - offset_ns;
  for (int step = 0; step < kMostSteps; ++step) camera_ns += imu_ns - ToImu(camera_ns);
  return camera_ns;
}

}  // namespace rivio
