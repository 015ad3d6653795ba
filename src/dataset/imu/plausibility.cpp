#include <fmt/core.h>

#include <algorithm>

#include "common/statistics.h"
#include "common/time.h"
#include "dataset/imu/imu_log.h"
#include "rivio/geometry/nav_state.h"
#include "rivio/geometry/so3.h"

namespace rivio::dataset {
namespace {

std::vector<double> SampledNorms(std::span<const ImuSample> log,
                                 Eigen::Vector3d ImuSample::*field) {
  std::vector<double> norms;
  for (size_t i = 0; i < log.size(); i += log.size() / 2000 + 1) {
    norms.push_back((log[i].*field).norm());
  }
  return norms;
}

/// The size of the mean specific force over 2 s, in the frame that the scaled gyroscope holds
/// still. It is near gravity if the scale is right, and less if that frame spins.
double GravityHeldByGyro(std::span<const ImuSample> log, double gyro_scale) {
  constexpr size_t kWindows = 9;
  constexpr int64_t kWindowNs = 2'000'000'000;
  std::vector<double> sizes;
  for (size_t window = 0; window < kWindows; ++window) {
    const size_t first = window * (log.size() - 1) / (kWindows + 1);
    Eigen::Matrix3d R_start_i = Eigen::Matrix3d::Identity();
    Eigen::Vector3d sum = log[first].accel_mps2;
    double count = 1;
    for (size_t i = first + 1; i < log.size() && log[i].t_ns - log[first].t_ns < kWindowNs; ++i) {
      const double step_s = ToSeconds(log[i].t_ns - log[i - 1].t_ns);
      R_start_i *= ExpSo3(gyro_scale * step_s * log[i].gyro_radps);
      sum += R_start_i * log[i].accel_mps2;
      ++count;
    }
    sizes.push_back(sum.norm() / count);
  }
  return Quantile(sizes, 0.5);
}

[[noreturn]] void RefuseImu(const std::string& file, std::string_view evidence,
                            std::string_view cure) {
  throw DatasetError(
      fmt::format("{}: {}.", file, evidence),
      fmt::format("{}; or, if the log is right, use --set dataset.check_imu=false.", cure));
}

void CheckAccelerometer(const std::string& file, std::span<const ImuSample> log,
                        double median_accel, double median_gyro) {
  const auto near = [](double value, double expected) {
    return value > 0.7 * expected && value < 1.5 * expected;
  };
  if (median_accel > 0.6 * kGravityMps2 && median_accel < 4 * kGravityMps2) return;
  if (near(median_gyro, kGravityMps2)) {
    RefuseImu(file,
              fmt::format("the gyroscope and accelerometer columns seem swapped: the gyroscope's "
                          "median size is {:.3g}, like gravity, and the accelerometer's {:.3g}",
                          median_gyro, median_accel),
              "Read them the other way round with --set dataset.imu_columns=accel-gyro");
  }
  const std::string evidence = fmt::format(
      "the accelerometer's median size is {:.3g} where gravity gives 9.81 m/s^2", median_accel);
  // Gravity, in any unit, keeps its direction in the world; what is left without it does not.
  const double steady =
      std::max(GravityHeldByGyro(log, 1), GravityHeldByGyro(log, 1 / kDegreesPerRadian));
  if (median_accel < 0.6 * kGravityMps2 && steady < 0.8 * median_accel) {
    RefuseImu(file,
              evidence + fmt::format(", and only {:.2g} of it keeps its direction, so gravity "
                                     "seems to have been removed",
                                     steady),
              "Record the raw accelerometer, with gravity left in, and not the linear or user "
              "acceleration");
  }
  if (near(median_accel, 1)) {
    RefuseImu(file, evidence + ", so it seems to be in g",
              "Convert it with --set dataset.accel_unit=g");
  }
  RefuseImu(file, evidence,
            "Give m/s^2 with gravity left in, and see dataset.accel_unit and dataset.imu_columns");
}

void CheckGyroscope(const std::string& file, std::span<const ImuSample> log, double fast_gyro) {
  constexpr std::string_view kCure = "Convert it with --set dataset.gyro_unit=deg/s";
  constexpr double kImplausibleRadps = 12;
  if (fast_gyro > kImplausibleRadps) {
    RefuseImu(file,
              fmt::format("the gyroscope seems to be in degrees: a tenth of its readings are over "
                          "{:.3g}, which in rad/s is {:.1f} turns a second",
                          fast_gyro, fast_gyro * kDegreesPerRadian / 360),
              kCure);
  }
  const double as_radians = GravityHeldByGyro(log, 1);
  if (as_radians > 0.88 * kGravityMps2) return;
  const double as_degrees = GravityHeldByGyro(log, 1 / kDegreesPerRadian);
  if (std::abs(as_degrees - kGravityMps2) < 0.05 * kGravityMps2) {
    RefuseImu(file,
              fmt::format("the gyroscope seems to be in degrees: turning the accelerometer by it "
                          "leaves a gravity of {:.3g} m/s^2 as rad/s, but {:.3g} as deg/s",
                          as_radians, as_degrees),
              kCure);
  }
}

}  // namespace

void CheckImuPlausible(const std::string& file, std::span<const ImuSample> log) {
  std::vector<double> gyro = SampledNorms(log, &ImuSample::gyro_radps);
  std::vector<double> accel = SampledNorms(log, &ImuSample::accel_mps2);
  CheckAccelerometer(file, log, Quantile(accel, 0.5), Quantile(gyro, 0.5));
  CheckGyroscope(file, log, Quantile(gyro, 0.9));
}

}  // namespace rivio::dataset
