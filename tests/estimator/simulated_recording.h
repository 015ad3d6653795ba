#pragma once

#include <stdexcept>

#include "estimator/driver/driver.h"
#include "estimator/driver/start_search.h"
#include "estimator/fixtures.h"
#include "geometry/linear_solvers.h"

namespace rivio {

namespace test {

/// A car at 10 m/s between walls, with a camera that looks ahead. It cruises until it brakes
/// for a stop.
inline Scenario CarScenario(double duration_s, double stop_at_s) {
  Scenario scenario = Shortened("demo", duration_s);
  const Eigen::Matrix3d R_vehicle_i = scenario.motion.R_vehicle_i;
  scenario.motion = {};
  scenario.motion.R_vehicle_i = R_vehicle_i;
  scenario.motion.x_m.slope = 10;
  scenario.motion.pitch_rad.waves = {{0.004, 7, 0}};
  scenario.motion.roll_rad.waves = {{0.003, 5.3, 0}};
  scenario.motion.stops = {{stop_at_s, 0.1, 4}};
  scenario.frame_rate_hz = 10;
  scenario.world.room_margin_m = 15;
  scenario.world.landmarks = 500;
  return scenario;
}

struct Outcome {
  FoundStart start;
  EstimatorResult result;
  double error_m = 0;  ///< The root mean square, after the best rigid alignment.
  double path_m = 0;
};

/// A simulated recording that a test may spoil before it is run.
struct SimulatedRecording {
  explicit SimulatedRecording(const Scenario& scenario, uint64_t seed = 1)
      : simulator(scenario),
        rig(simulator.DeclaredRig()),
        imu(simulator.Imu(seed).samples),
        frames(AllFrames(simulator, seed)) {}

  /// As `rivio run` does after the survey. Throws if there is no start.
  Outcome Run(const EstimatorOptions& options = {}, std::string_view name = "ri-msckf") const {
    StartSearch search(UnstartedInput(rig, options, imu));
    const std::optional<FoundStart> found = search.Over(frames);
    if (!found) throw std::runtime_error(search.obstacle());
    Outcome outcome = {*found, RunEstimator(FindEstimator(name), found->input, frames)};
    Score(outcome);
    return outcome;
  }

  void Score(Outcome& outcome) const {
    const std::vector<StateEstimate>& estimates = outcome.result.estimates;
    Eigen::Matrix3Xd found(3, estimates.size());
    Eigen::Matrix3Xd truth(3, estimates.size());
    for (int i = 0; i < found.cols(); ++i) {
      found.col(i) = estimates[i].state.T_w_i.p;
      truth.col(i) = simulator.PoseAt(estimates[i].t_ns).p;
      if (i > 0) outcome.path_m += (truth.col(i) - truth.col(i - 1)).norm();
    }
    found.colwise() -= Eigen::Vector3d(found.rowwise().mean());
    truth.colwise() -= Eigen::Vector3d(truth.rowwise().mean());
    const Eigen::Matrix3d turn = BestRotation(truth.lazyProduct(found.transpose()));
    outcome.error_m = (truth - turn.lazyProduct(found)).norm() / std::sqrt(found.cols());
  }

  Simulator simulator;
  Rig rig;
  std::vector<ImuSample> imu;
  std::vector<TrackedFrame> frames;
};

}  // namespace test

}  // namespace rivio
