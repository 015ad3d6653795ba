#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rivio/estimator/options.h"
#include "rivio/estimator/registry.h"
#include "rivio/estimator/start.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"
#include "rivio/geometry/trajectory.h"

namespace rivio {

struct Divergence {
  int64_t t_ns = 0;
  std::string reason;
};

struct FilterCounts {
  int64_t features_used = 0;      ///< Tracks that became MSCKF constraints.
  int64_t features_rejected = 0;  ///< Tracks that failed the chi-square gate.
  int64_t landmarks_added = 0;
  int64_t standstill_frames = 0;
};

/// The sigmas of what is not being calibrated are zero.
struct CameraEstimate {
  RigCamera camera;
  /// The truth is `Exp(a) R` and `p + d`, with a and d in the IMU frame.
  Eigen::Vector3d rotation_sigma_rad = Eigen::Vector3d::Zero();
  Eigen::Vector3d position_sigma_m = Eigen::Vector3d::Zero();
  Eigen::Vector<double, Camera::kCalibrated> intrinsics_sigma = decltype(intrinsics_sigma)::Zero();
  double readout_sigma_s = 0;
};

struct CalibrationEstimate {
  std::vector<CameraEstimate> cameras;
  double time_offset_s = 0;  ///< An image was taken at its frame's `t_ns` plus this.
  double time_offset_sigma_s = 0;
};

class FilterCore;

/// One filter over one sequence, and the one that every command runs. The results do not depend on
/// how AddImu and AddFrame interleave.
class Filter {
 public:
  Filter(const FilterKind& kind, const Rig& rig, const EstimatorOptions& options,
         const FilterStart& start);
  ~Filter();
  Filter(Filter&&) noexcept;
  Filter& operator=(Filter&&) noexcept;

  /// Takes samples in time order. They are kept only until used.
  void AddImu(std::span<const ImuSample> samples);

  /// Takes frames in time order, from the start's time on. A frame waits here until the IMU
  /// samples reach past it; samples up to kImuLeadNs after it always suffice.
  void AddFrame(const TrackedFrame& frame);

  /// Processes what still waits, with the samples that there are. Call it at the end of the data,
  /// or when a frame can wait no longer.
  void Finish();

  /// The estimates completed since the last call, one for each frame, in time order. They may lag
  /// the frames until Finish. They end where the filter diverged.
  std::vector<StateEstimate> TakeEstimates();

  const std::optional<Divergence>& divergence() const;
  const FilterCounts& counts() const;
  CalibrationEstimate calibration() const;

  /// Carries the unobservable directions N through the run. Call it before the first frame.
  void WatchUnobservableDirections();

  /// The largest `|H Phi ... Phi N| / (|H| |Phi ... Phi N|)` so far: zero, up to rounding, for a
  /// filter that learns nothing about yaw and position.
  double unobservable_leak() const;

  /// For rivio's own restarts and health. Its type is not installed.
  FilterCore& core();

  static constexpr int64_t kImuLeadNs = 250'000'000;

 private:
  class Queues;
  std::unique_ptr<Queues> queues_;
};

}  // namespace rivio
