#include "rivio/pipeline/monte_carlo.h"

#include <algorithm>
#include <map>
#include <mutex>

#include "common/threads/for_each_index.h"
#include "common/time.h"
#include "estimator/driver/driver.h"
#include "pipeline/stages/perturbations.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

double SecondsIntoSimulation(int64_t t_ns) {
  return ToSeconds(t_ns - Simulator::kStartNs);
}

Rig SimulatedRigInUse(const Simulator& simulator, CameraChoice choice) {
  Rig rig = simulator.DeclaredRig();
  if (choice == CameraChoice::kStereo && rig.cameras.size() < 2) {
    throw InputError("stereo was asked for, but the scenario has one camera. Add a second to it.");
  }
  if (choice == CameraChoice::kMono) rig.cameras.resize(1);
  return rig;
}

/// Adds up one filter's runs in their own order, whatever order they finish in, so that the
/// rounding never depends on the threads.
class OrderedEnsemble {
 public:
  explicit OrderedEnsemble(std::vector<double> frame_times_s)
      : accumulator_(std::move(frame_times_s)) {}

  void Add(int run, SimulatedRun result) {
    waiting_.emplace(run, std::move(result));
    while (const auto next = waiting_.extract(added_)) {
      accumulator_.AddRun(next.mapped().errors);
      if (const std::optional<Divergence>& divergence = next.mapped().divergence) {
        failures_.push_back({added_, SecondsIntoSimulation(divergence->t_ns), divergence->reason});
      }
      ++added_;
    }
  }

  FilterEnsemble Result(const std::string& filter) const {
    FilterEnsemble result = accumulator_.Result();
    result.filter = filter;
    result.failures = failures_;
    return result;
  }

 private:
  EnsembleAccumulator accumulator_;
  std::map<int, SimulatedRun> waiting_;
  std::vector<FailedRun> failures_;
  int added_ = 0;
};

MonteCarloResult DescribeExperiment(const Simulator& simulator, uint64_t seed) {
  constexpr size_t kPlottedPoints = 1000;
  const Scenario& scenario = simulator.scenario();
  MonteCarloResult result;
  result.scenario = scenario.name;
  result.runs = scenario.runs;
  result.duration_s = scenario.duration_s;
  result.seed = seed;
  result.orientation_band = ChiSquareBand(3, scenario.runs);
  result.pose_band = ChiSquareBand(6, scenario.runs);
  const size_t frames = simulator.frame_count();
  for (size_t frame = 0; frame < frames; frame += 1 + frames / kPlottedPoints) {
    result.path_m.push_back(simulator.PoseAtExposure(frame).p);
  }
  // They are in random order, so the first are a fair sample.
  result.landmarks_m = simulator.landmarks_m();
  result.landmarks_m.resize(std::min(result.landmarks_m.size(), kPlottedPoints));
  return result;
}

}  // namespace

Settings SimulationSettings(Profile profile, const Scenario& scenario) {
  // A filter cannot weigh noiseless pixels.
  constexpr double kSmallestPixelSigmaPx = 0.01;
  Settings settings = SettingsOfProfile(profile);
  settings.init = InitChoice::kGroundTruth;
  settings.estimator =
      WithExactNoise(settings.estimator, std::max(scenario.pixel_sigma_px, kSmallestPixelSigmaPx));
  if (profile == Profile::kPaper) {
    settings.estimator.window_poses = scenario.paper_window_poses;
    settings.estimator.min_sightings = scenario.paper_min_sightings;
  }
  return settings;
}

SimulatedRun RunOnSimulation(const Simulator& simulator, const FilterKind& kind,
                             const Settings& settings, uint64_t seed) {
  RequireRunnable(kind, settings.estimator);
  const Rig rig = SimulatedRigInUse(simulator, settings.cameras);
  const SimulatedImu imu = simulator.Imu(seed);
  const FilterStart start = StartAt(Simulator::kStartNs, simulator.StateAt(Simulator::kStartNs));
  Perturbations perturbations(settings.hardship, seed,
                              {{rig, settings.estimator, start}, imu.samples});
  TrackedFrame frame;
  const auto frame_at = [&](size_t index) -> const TrackedFrame& {
    simulator.Tracks(index, seed, frame);
    std::erase_if(frame.observations, [&](const Observation& observation) {
      return observation.camera >= std::ssize(rig.cameras);
    });
    return perturbations.Apply(frame);
  };
  EstimatorResult result =
      RunEstimator(kind, perturbations.input(), simulator.frame_count(), frame_at);

  SimulatedRun run{std::move(result.estimates), {}, result.divergence, result.calibration};
  const PoseErrorFunction pose_error = std::bind_front(&ErrorModel::PoseError, kind.model);
  run.errors.reserve(run.estimates.size());
  for (const StateEstimate& estimate : run.estimates) {
    const Pose truth = perturbations.Misaligned(simulator.PoseAt(estimate.t_ns));
    run.errors.push_back(MeasureConsistency(truth, estimate, pose_error));
  }
  return run;
}

MonteCarloResult RunMonteCarlo(const Simulator& simulator, const MonteCarloOptions& options) {
  std::vector<double> frame_times_s(simulator.frame_count());
  for (size_t frame = 0; frame < frame_times_s.size(); ++frame) {
    frame_times_s[frame] = SecondsIntoSimulation(simulator.FrameStamp(frame));
  }
  const size_t filters = options.filters.size();
  std::vector<OrderedEnsemble> ensembles(filters, OrderedEnsemble(frame_times_s));
  std::mutex mutex;
  const auto do_job = [&](size_t job) {
    const size_t run = job / filters;
    SimulatedRun result =
        RunOnSimulation(simulator, options.filters[job % filters], options.settings,
                        options.seed * Scenario::kMaxRuns + run);
    const std::lock_guard lock(mutex);
    ensembles[job % filters].Add(static_cast<int>(run), std::move(result));
  };
  ForEachIndex(filters * simulator.scenario().runs, options.threads, do_job, options.progress);

  MonteCarloResult result = DescribeExperiment(simulator, options.seed);
  for (size_t i = 0; i < filters; ++i) {
    result.filters.push_back(ensembles[i].Result(options.filters[i].name));
    result.filters.back().is_batch = IsBatch(options.filters[i]);
  }
  return result;
}

}  // namespace rivio
