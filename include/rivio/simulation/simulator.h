#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "rivio/geometry/measurements.h"
#include "rivio/geometry/trajectory.h"
#include "rivio/simulation/scenario.h"

namespace rivio {

class Motion;

struct SimulatedImu {
  /// From a little before the first frame until a little after the last.
  std::vector<ImuSample> samples;
  std::vector<Eigen::Vector3d> gyro_bias_radps;  ///< The truth, for each sample.
  std::vector<Eigen::Vector3d> accel_bias_mps2;
};

/// The noise-free part of a scenario, worked out once. Each seed then gives one noisy run. All
/// methods may be called from several threads.
class Simulator {
 public:
  /// The stamp of the first frame.
  static constexpr int64_t kStartNs = 1'000'000'000'000'000'000;

  /// Follows `path` through a spline if it has poses, and else the scenario's channels. A path
  /// that ends before the scenario does shortens it. Throws InputError if it cannot be followed.
  explicit Simulator(Scenario scenario, const Trajectory& path = {});
  ~Simulator();

  const Scenario& scenario() const { return scenario_; }

  /// The rig as filters are told it, calibration error included.
  Rig DeclaredRig() const;

  size_t frame_count() const { return frame_count_; }
  int64_t FrameStamp(size_t frame) const;

  /// The truth at any time on the IMU's clock, with the biases of the start.
  NavState StateAt(int64_t t_ns) const;

  Pose PoseAt(int64_t t_ns) const;

  /// The IMU's true pose when the frame's images are taken.
  Pose PoseAtExposure(size_t frame) const;

  const std::vector<Eigen::Vector3d>& landmarks_m() const { return landmarks_m_; }

  /// Opposite corners of the room around the path.
  const Eigen::Vector3d& room_min_m() const { return room_min_m_; }
  const Eigen::Vector3d& room_max_m() const { return room_max_m_; }

  SimulatedImu Imu(uint64_t seed) const;

  /// Replaces `out` with the landmarks in view, plus noise. One that comes back into view gets a
  /// new track, so no loop is closed.
  void Tracks(size_t frame, uint64_t seed, TrackedFrame& out) const;

 private:
  struct Projections;

  void ProjectLandmarks() const;

  Scenario scenario_;
  std::unique_ptr<const Motion> motion_;
  size_t frame_count_ = 0;
  Eigen::Vector3d room_min_m_;
  Eigen::Vector3d room_max_m_;
  std::vector<Eigen::Vector3d> landmarks_m_;
  std::vector<ImuSample> exact_imu_;
  std::unique_ptr<Projections> projections_;
};

}  // namespace rivio
