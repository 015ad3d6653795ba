#include <benchmark/benchmark.h>

#include <Eigen/Core>

#include "estimator/filter/algebra/covariance.h"
#include "rivio/estimator/filter.h"
#include "rivio/simulation/simulator.h"

namespace rivio {
namespace {

constexpr int kStateSize = 246;
constexpr int kLandmarkRows = 100;

/// The costliest step of an update with 50 landmarks, by our kernel and by Eigen's.
void SymmetricDowndate(benchmark::State& state) {
  PaddedMatrix covariance;
  PaddedMatrix gain;
  covariance.Reshape(kStateSize, kStateSize);
  gain.Reshape(kStateSize, kLandmarkRows);
  covariance.matrix().setIdentity();
  gain.matrix().setConstant(1e-6);
  for ([[maybe_unused]] auto _ : state) {
    if (state.range(0) == 0) {
      dense::SubtractSymmetric(covariance.view(), kStateSize, gain.const_view(), kLandmarkRows);
    } else {
      covariance.matrix()
          .topLeftCorner(kStateSize, kStateSize)
          .selfadjointView<Eigen::Lower>()
          .rankUpdate(gain.matrix().topRows(kStateSize), -1);
    }
    benchmark::ClobberMemory();
  }
}
BENCHMARK(SymmetricDowndate)->ArgName("eigen")->Arg(0)->Arg(1)->Unit(benchmark::kMicrosecond);

/// Ten seconds of the paper's experiment; an item is a frame.
void FilterFrames(benchmark::State& state, const EstimatorOptions& options) {
  Scenario scenario = LoadScenario("paper");
  scenario.duration_s = 10;
  const Simulator simulator(scenario);
  const std::vector<ImuSample> imu = simulator.Imu(1).samples;
  std::vector<TrackedFrame> frames(simulator.frame_count());
  for (size_t i = 0; i < frames.size(); ++i) simulator.Tracks(i, 1, frames[i]);
  for ([[maybe_unused]] auto _ : state) {
    Filter filter(FindFilter("ri-msckf"), scenario.rig,
                  WithExactNoise(options, scenario.pixel_sigma_px),
                  StartAt(Simulator::kStartNs, simulator.StateAt(Simulator::kStartNs)));
    filter.AddImu(imu);
    for (const TrackedFrame& frame : frames) filter.AddFrame(frame);
    benchmark::DoNotOptimize(filter.TakeEstimates());
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(frames));
}
BENCHMARK_CAPTURE(FilterFrames, paper, PaperEstimatorOptions())->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(FilterFrames, default, EstimatorOptions())->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace rivio
