#pragma once

#include <optional>
#include <span>

#include "geometry/imu_signals.h"
#include "rivio/geometry/calibration.h"
#include "rivio/geometry/trajectory.h"

namespace rivio {

/// How two signals of three axes vary together. Taking out their means takes out a bias.
struct SignalMoments {
  // With less than either, they tell nothing.
  static constexpr double kFewestSpans = 12;
  static constexpr double kLeastMotion = 0.02;  ///< In rad/s or m/s^2.

  Eigen::Matrix3d imu_by_own = Eigen::Matrix3d::Zero();
  double imu = 0;
  double own = 0;
  double count = 0;

  /// What is left when the trajectory's is turned by `R_i_b`. It is about one for unrelated
  /// signals.
  double Misfit(const Eigen::Matrix3d& R_i_b) const;
};

/// A trajectory's turns against the gyroscope's. Without orientations, it is the size of its
/// acceleration with gravity against the accelerometer's.
class TurnsAgainstImu {
 public:
  /// `means` is of SignalFor(has_orientations), and must outlive it.
  TurnsAgainstImu(std::span<const StampedPose> poses, bool has_orientations, const ImuMeans& means);

  static constexpr size_t kParts = 6;
  static ImuMeans::Signal SignalFor(bool has_orientations);

  /// `clock` takes the trajectory's stamps to the IMU's clock. One of `kParts` equal parts may be
  /// left out.
  SignalMoments On(const CameraClock& clock, std::optional<size_t> left_out = {}) const;
  double count() const { return static_cast<double>(spans_.size()); }

 private:
  struct Span {
    int64_t from_ns;
    int64_t to_ns;
    Eigen::Vector3d value;
  };

  const ImuMeans& means_;
  std::vector<Span> spans_;
};

struct ClockFit {
  CameraClock clock;
  std::optional<size_t> known = {};  ///< Its index, if it is one of the clocks that were offered.
  double sigma_s = 0;
};

/// The clock that stamped a trajectory, whatever its conventions. It is the first of `known` that
/// fits about as well as any offset, and so the first of all where the motion cannot tell.
ClockFit FitClock(const Trajectory& trajectory, std::span<const ImuSample> imu,
                  std::span<const CameraClock> known);

}  // namespace rivio
