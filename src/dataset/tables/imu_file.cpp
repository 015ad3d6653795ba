#include "dataset/tables/imu_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/text/strings.h"
#include "dataset/tables/table_reader.h"

namespace rivio::dataset {
namespace {

/// The columns of the gyroscope's x, y and z, and then the accelerometer's.
std::vector<size_t> FindImuColumns(const TableReader& table, const DatasetSettings& settings) {
  static constexpr std::array<std::string_view, 6> kNames = {
      "wrssx wx gx omegax gyrx *gyrox *gyroscopex *angularvelocityx angvelx",
      "wrssy wy gy omegay gyry *gyroy *gyroscopey *angularvelocityy angvely",
      "wrssz wz gz omegaz gyrz *gyroz *gyroscopez *angularvelocityz angvelz",
      "arssx ax alphax *accx *accelx *accelerometerx *accelerationx",
      "arssy ay alphay *accy *accely *accelerometery *accelerationy",
      "arssz az alphaz *accz *accelz *accelerometerz *accelerationz"};
  std::vector<size_t> columns = table.FindColumns(kNames).value_or(std::vector<size_t>());
  if (columns.empty()) {
    const size_t first = table.StampColumn() + 1;
    table.RequireColumns(first + 6, "timestamp, gyroscope x y z and accelerometer x y z");
    for (size_t i = 0; i < 6; ++i) columns.push_back(first + i);
  }
  if (settings.imu_columns == "accel-gyro" && columns[0] < columns[3]) {
    std::rotate(columns.begin(), columns.begin() + 3, columns.end());
  }
  return columns;
}

void RefuseDegreesInHeader(const TableReader& table, size_t gyro_column) {
  const std::string unit = table.UnitOf(gyro_column);
  if (!unit.starts_with("deg") && !unit.starts_with("\xC2\xB0") && unit != "dps") return;
  throw DatasetError(fmt::format("{}: the header gives the gyroscope in degrees, as {}.",
                                 table.name(), Quoted(unit)),
                     "Convert it with --set dataset.gyro_unit=deg/s.");
}

/// NaN if its three cells are empty.
Eigen::Vector3d ReadImuSensor(TableReader& table, std::span<const size_t> columns) {
  constexpr double kLargestReading = 1e6;
  if (table.Text(columns[0]).empty() && table.Text(columns[1]).empty() &&
      table.Text(columns[2]).empty()) {
    return {NAN, NAN, NAN};
  }
  Eigen::Vector3d reading;
  for (int axis = 0; axis < 3; ++axis) reading[axis] = table.Number(columns[axis], kLargestReading);
  return reading;
}

}  // namespace

ImuReadings ReadImuTable(std::unique_ptr<ByteStream> stream, const DatasetSettings& settings,
                         Warnings& warnings) {
  TableReader table(std::move(stream), warnings);
  const size_t stamp_column = table.StampColumn();
  const std::vector<size_t> columns = FindImuColumns(table, settings);
  const bool in_degrees = settings.gyro_unit == "deg/s";
  if (settings.check_imu && !in_degrees) RefuseDegreesInHeader(table, columns[0]);

  ImuReadings readings = {table.name(), {}};
  std::vector<ImuSample>& log = readings.rows;
  std::vector<Stamp> stamps;
  log.reserve(table.estimated_rows());
  stamps.reserve(table.estimated_rows());
  do {
    stamps.push_back(table.StampAt(stamp_column));
    log.push_back({0, ReadImuSensor(table, std::span(columns).first(3)),
                   ReadImuSensor(table, std::span(columns).last(3))});
    if (readings.first_out_of_range.empty() && IsBeyondAnyImu(log.back(), settings)) {
      readings.first_out_of_range = fmt::format("{}:{}", table.name(), table.line_number());
    }
  } while (table.Next());

  RefuseRoundedStamps(table.name(), stamps, [&](size_t a, size_t b) {
    const bool of_one_sensor = log[a].gyro_radps.hasNaN() || log[a].accel_mps2.hasNaN();
    return of_one_sensor ||
           (log[a].gyro_radps == log[b].gyro_radps && log[a].accel_mps2 == log[b].accel_mps2);
  });
  const StampUnit unit = RecogniseUnit(
      table.name(), stamps, {StampUnit::kNanoseconds, 0.2, table.UnitOf(stamp_column)}, warnings);
  for (size_t i = 0; i < log.size(); ++i) {
    log[i].t_ns = RequireNanoseconds(table.name(), stamps[i], unit);
  }
  return readings;
}

}  // namespace rivio::dataset
