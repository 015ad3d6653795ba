// Feeds IMU samples and feature tracks to one filter. The simulator stands in for your sensors.

#include <cstdio>
#include <vector>

#include "rivio/estimator/filter.h"
#include "rivio/simulation/simulator.h"

int main() {
  constexpr uint64_t kSeed = 0;
  const rivio::Simulator sensors(rivio::LoadScenario("demo"));
  const std::vector<rivio::ImuSample> imu = sensors.Imu(kSeed).samples;

  // Here the first state is known. Where it is not, rivio::Initialiser finds it.
  const int64_t start_ns = sensors.FrameStamp(0);
  rivio::Filter filter(rivio::FindFilter("ri-msckf"), sensors.DeclaredRig(),
                       rivio::EstimatorOptions(),
                       rivio::StartAt(start_ns, sensors.StateAt(start_ns)));

  rivio::TrackedFrame frame;
  auto sample = imu.begin();
  for (size_t index = 0; index < sensors.frame_count(); ++index) {
    sensors.Tracks(index, kSeed, frame);
    for (; sample != imu.end() && sample->t_ns <= frame.t_ns; ++sample) {
      filter.AddImu({sample, 1});
    }
    filter.AddFrame(frame);
  }
  filter.AddImu({sample, imu.end()});
  filter.Finish();

  if (filter.divergence()) {
    std::fprintf(stderr, "The filter diverged: %s\n", filter.divergence()->reason.c_str());
    return 1;
  }
  // A live program would call this after every frame.
  const std::vector<rivio::StateEstimate> estimates = filter.TakeEstimates();
  const rivio::StateEstimate& last = estimates.back();
  std::printf("Final error: %.3f m after %zu poses\n",
              (last.state.T_w_i.p - sensors.PoseAt(last.t_ns).p).norm(), estimates.size());
}
