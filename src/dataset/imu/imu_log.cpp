#include "dataset/imu/imu_log.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "dataset/frames/cadence.h"
#include "dataset/frames/clock_steps.h"
#include "dataset/tables/time_order.h"
#include "rivio/geometry/so3.h"

namespace rivio::dataset {
namespace {

using ImuSensor = Eigen::Vector3d ImuSample::*;

double GyroScale(const DatasetSettings& settings) {
  return settings.gyro_unit == "deg/s" ? 1 / kDegreesPerRadian : 1;
}

double AccelScale(const DatasetSettings& settings) {
  constexpr double kStandardGravityMps2 = 9.80665;
  return (settings.accel_unit == "g" ? kStandardGravityMps2 : 1) *
         (settings.accel_sign == "reversed" ? -1 : 1);
}

/// Rows that share a stamp are copies if they are all alike. Otherwise a driver gave one stamp to
/// a whole batch, and they are kept in order, a nanosecond apart.
void OrderImuRows(const std::string& name, std::vector<ImuSample>& rows, Warnings& warnings) {
  UndoClockStepsOfRows(name, rows, warnings);
  SortByTime(name, rows, warnings);
  size_t kept = 0;
  for (size_t first = 0, end = 0; first < rows.size(); first = end) {
    bool copies = true;
    for (end = first + 1; end < rows.size() && rows[end].t_ns == rows[first].t_ns; ++end) {
      copies &= rows[end].gyro_radps == rows[first].gyro_radps &&
                rows[end].accel_mps2 == rows[first].accel_mps2;
    }
    for (size_t i = first; i < (copies ? first + 1 : end); ++i, ++kept) {
      rows[kept] = rows[i];
      if (kept > 0) rows[kept].t_ns = std::max(rows[kept].t_ns, rows[kept - 1].t_ns + 1);
    }
  }
  WarnOfRepeats(name, rows.size() - kept, warnings);
  rows.resize(kept);
}

/// The rows that have a reading of `sensor`, in order, with the `other` zero.
std::vector<ImuSample> RowsOfSensor(const ImuReadings& readings, ImuSensor sensor, ImuSensor other,
                                    Warnings& warnings) {
  std::vector<ImuSample> rows;
  for (const ImuSample& row : readings.rows) {
    if (!std::isnan((row.*sensor).x())) (rows.emplace_back(row).*other).setZero();
  }
  if (rows.size() < 2) {
    throw DatasetError(
        fmt::format("{}: it has no readings of the {}.", readings.name,
                    sensor == &ImuSample::gyro_radps ? "gyroscope" : "accelerometer"),
        "Record both the gyroscope and the accelerometer.");
  }
  OrderImuRows(readings.name, rows, warnings);
  return rows;
}

/// Keeps the faster sensor's stamps, and interpolates the other. Where that one has a hole, so has
/// the result, which is then judged as any gap is.
std::vector<ImuSample> JoinSensors(const ImuReadings& readings, Warnings& warnings) {
  ImuSensor filled = &ImuSample::accel_mps2;
  std::vector<ImuSample> fast = RowsOfSensor(readings, &ImuSample::gyro_radps, filled, warnings);
  std::vector<ImuSample> slow = RowsOfSensor(readings, filled, &ImuSample::gyro_radps, warnings);
  if (slow.size() > fast.size()) {
    fast.swap(slow);
    filled = &ImuSample::gyro_radps;
  }
  const int64_t usual_ns = MeasureCadence(StampsOf(slow)).usual_wait_ns;
  std::vector<ImuSample> log;
  size_t after = 1;
  for (ImuSample& sample : fast) {
    while (after + 1 < slow.size() && slow[after].t_ns < sample.t_ns) ++after;
    const int64_t distance_ns = std::min(std::abs(sample.t_ns - slow[after - 1].t_ns),
                                         std::abs(slow[after].t_ns - sample.t_ns));
    if (distance_ns > usual_ns) continue;
    sample.*filled = ImuAt(std::span(slow).subspan(after - 1, 2), sample.t_ns).*filled;
    log.push_back(sample);
  }
  if (log.size() < 2) {
    throw DatasetError(
        readings.name + ": the gyroscope and the accelerometer do not overlap in time.",
        "Stamp both by one clock.");
  }
  return log;
}

}  // namespace

bool IsBeyondAnyImu(const ImuSample& row, const DatasetSettings& settings) {
  const double gyro_scale = GyroScale(settings);
  const double accel_scale = AccelScale(settings);
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(gyro_scale * row.gyro_radps[axis]) > 100) return true;
    if (std::abs(accel_scale * row.accel_mps2[axis]) > 2000) return true;
  }
  return false;
}

std::vector<ImuSample> MakeImuLog(ImuReadings readings, const DatasetSettings& settings,
                                  Warnings& warnings) {
  const double gyro_scale = GyroScale(settings);
  const double accel_scale = AccelScale(settings);
  bool complete = true;
  for (ImuSample& row : readings.rows) {
    row.gyro_radps *= gyro_scale;
    row.accel_mps2 *= accel_scale;
    complete &= !std::isnan(row.gyro_radps.x() + row.accel_mps2.x());
  }
  if (complete) OrderImuRows(readings.name, readings.rows, warnings);
  std::vector<ImuSample> log =
      complete ? std::move(readings.rows) : JoinSensors(readings, warnings);
  if (log.size() < 2) {
    throw DatasetError(readings.name + ": it has only one sample.", "Was the recording cut short?");
  }
  if (!settings.check_imu) return log;
  // A wrong unit throughout is the better explanation, so that comes first.
  CheckImuPlausible(readings.name, log);
  if (readings.first_out_of_range.empty()) return log;
  throw DatasetError(
      readings.first_out_of_range +
          ": a reading is over 100 rad/s or 2000 m/s^2, which no IMU measures.",
      "Was a decimal mark lost? Mend or remove the row; or, if it is right, use --set "
      "dataset.check_imu=false.");
}

}  // namespace rivio::dataset
