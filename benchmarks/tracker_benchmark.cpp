#include <benchmark/benchmark.h>

#include "frontend/matchers/patch/affine_template.h"
#include "frontend/matchers/patch/shift_tracker.h"
#include "rivio/frontend/frontend.h"
#include "simulation/renderer.h"

namespace rivio {
namespace {

/// A second of the demo flight, from one camera.
struct Clip {
  Clip() : simulator(LoadScenario("demo")), imu(simulator.Imu(1).samples) {
    const Renderer renderer(simulator, 1);
    for (size_t i = 120; i < 140; ++i) {
      frames.push_back({simulator.FrameStamp(i), {renderer.Render(i, 0)}});
    }
    pyramid.Build(frames[0].images[0]);
  }

  Simulator simulator;
  std::vector<ImuSample> imu;
  std::vector<ImageFrame> frames;
  Pyramid pyramid;
};

const Clip& DemoClip() {
  static const Clip clip;
  return clip;
}

void BuildPyramid(benchmark::State& state) {
  const GreyImage& image = DemoClip().frames[0].images[0];
  Pyramid pyramid;
  for ([[maybe_unused]] auto _ : state) pyramid.Build(image);
}
BENCHMARK(BuildPyramid)->Unit(benchmark::kMicrosecond);

void CornerOfACell(benchmark::State& state) {
  const kernels::Plane& plane = DemoClip().pyramid.level(1);
  for ([[maybe_unused]] auto _ : state)
    benchmark::DoNotOptimize(BestCorner(plane, 100, 80, 20, 20));
}
BENCHMARK(CornerOfACell);

void ShiftThroughThreeLevels(benchmark::State& state) {
  const Pyramid& pyramid = DemoClip().pyramid;
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(TrackShift(pyramid, pyramid, {200.3F, 160.6F}, {203, 158}, 2));
  }
}
BENCHMARK(ShiftThroughThreeLevels);

void AffineRefinement(benchmark::State& state) {
  const kernels::Plane& plane = DemoClip().pyramid.level(0);
  AffineTemplate patch;
  patch.Cut(plane, {200.5F, 160.5F});
  for ([[maybe_unused]] auto _ : state) {
    Placement placement{{200.7F, 160.4F}};
    benchmark::DoNotOptimize(patch.Align(plane, placement));
  }
}
BENCHMARK(AffineRefinement);

/// An item is a frame.
void TrackFrames(benchmark::State& state, const char* method) {
  const Clip& clip = DemoClip();
  Rig rig = clip.simulator.DeclaredRig();
  rig.cameras.resize(1);
  for ([[maybe_unused]] auto _ : state) {
    const auto frontend = MakeFrontend(rig, {.method = method}, 0);
    for (const ImageFrame& frame : clip.frames)
      benchmark::DoNotOptimize(frontend->Track(frame, clip.imu));
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(clip.frames));
}
BENCHMARK_CAPTURE(TrackFrames, klt, "klt")->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(TrackFrames, opencv_klt, "opencv-klt")->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(TrackFrames, orb, "orb")->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace rivio
