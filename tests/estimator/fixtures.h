#pragma once

#include "estimator/filter/algebra/sparse_rows.h"
#include "rivio/estimator/filter.h"
#include "rivio/geometry/so3.h"
#include "rivio/simulation/simulator.h"
#include "support/numeric.h"

namespace rivio::test {

inline NavState RandomState(std::mt19937& random) {
  return {{ExpSo3(RandomVector(random, 1.5)), RandomVector(random, 5)},
          RandomVector(random, 2),
          RandomVector(random, 0.05),
          RandomVector(random, 0.2)};
}

/// A twentieth of a second of brisk, changing motion.
inline std::vector<ImuSample> RandomReadings(std::mt19937& random) {
  const Eigen::Vector3d gyro = RandomVector(random);
  const Eigen::Vector3d accel = RandomVector(random, 8);
  std::vector<ImuSample> readings;
  for (int64_t i = 0; i <= 10; ++i) {
    readings.push_back(
        {i * 5'000'000, gyro + RandomVector(random, 0.02), accel + RandomVector(random, 0.2)});
  }
  return readings;
}

inline Eigen::MatrixXd WholeToWorld(const ErrorModel& model, const NavState& state) {
  Eigen::MatrixXd to_world = Eigen::MatrixXd::Zero(kNavErrorSize, kNavErrorSize);
  to_world.topLeftCorner(9, 9) = model.ToWorldError(state);
  to_world.bottomRightCorner(6, 6) = model.BiasesToWorldError(state);
  return to_world;
}

inline Eigen::MatrixXd Dense(const MeasurementBatch& batch, int columns) {
  Eigen::MatrixXd dense = Eigen::MatrixXd::Zero(batch.rows(), columns);
  int row = 0;
  for (const SparseRows& block : batch.blocks()) {
    for (int k = 0; k < std::ssize(block.columns()); ++k) {
      dense.block(row, block.columns()[k], block.rows(), 1) += block.values().col(k);
    }
    row += block.rows();
  }
  return dense;
}

inline Scenario Shortened(const std::string& name, double duration_s, size_t cameras = 1) {
  Scenario scenario = LoadScenario(name);
  scenario.duration_s = duration_s;
  scenario.rig.cameras.resize(cameras);
  return scenario;
}

inline std::vector<TrackedFrame> AllFrames(const Simulator& simulator, uint64_t seed = 1) {
  std::vector<TrackedFrame> frames(simulator.frame_count());
  for (size_t i = 0; i < frames.size(); ++i) simulator.Tracks(i, seed, frames[i]);
  return frames;
}

inline FilterStart TrueStart(const Simulator& simulator, const StateSigmas& sigmas = {}) {
  return StartAt(Simulator::kStartNs, simulator.StateAt(Simulator::kStartNs), sigmas);
}

inline std::vector<StateEstimate> RunAll(Filter& filter, std::span<const ImuSample> imu,
                                         std::span<const TrackedFrame> frames) {
  filter.AddImu(imu);
  for (const TrackedFrame& frame : frames) filter.AddFrame(frame);
  filter.Finish();
  return filter.TakeEstimates();
}

/// Names a test after its filter.
inline std::string FilterTestName(const testing::TestParamInfo<std::string>& info) {
  std::string name = info.param;
  std::erase(name, '-');
  return name;
}

}  // namespace rivio::test
