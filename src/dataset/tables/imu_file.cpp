#include "dataset/tables/imu_file.h"

#include <array>

#include "dataset/tables/table_reader.h"
#include "dataset/tables/time_order.h"
#include "rivio/geometry/so3.h"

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

/// Beyond the range of any IMU: 16 turns a second, and 200 g.
bool IsOutOfRange(const ImuSample& sample) {
  return sample.gyro_radps.cwiseAbs().maxCoeff() > 100 ||
         sample.accel_mps2.cwiseAbs().maxCoeff() > 2000;
}

[[noreturn]] void RefuseOutOfRange(const std::string& file, size_t line) {
  throw DatasetError(
      fmt::format("{}:{}: a reading is over 100 rad/s or 2000 m/s^2, which no IMU measures.", file,
                  line),
      "Was a decimal mark lost? Mend or remove the row; or, if it is right, use --set "
      "dataset.check_imu=false.");
}

}  // namespace

std::vector<ImuSample> ReadImu(std::unique_ptr<ByteStream> stream, const DatasetSettings& settings,
                               Warnings& warnings) {
  constexpr double kStandardGravityMps2 = 9.80665;
  constexpr double kLargestReading = 1e6;
  TableReader table(std::move(stream), warnings);
  const size_t stamp_column = table.StampColumn();
  const std::vector<size_t> columns = FindImuColumns(table, settings);
  const bool in_degrees = settings.gyro_unit == "deg/s";
  if (settings.check_imu && !in_degrees) RefuseDegreesInHeader(table, columns[0]);
  const double gyro_scale = in_degrees ? 1 / kDegreesPerRadian : 1;
  const double accel_scale = settings.accel_unit == "g" ? kStandardGravityMps2 : 1;

  std::vector<ImuSample> log;
  std::vector<Stamp> stamps;
  log.reserve(table.estimated_rows());
  stamps.reserve(table.estimated_rows());
  std::optional<size_t> line_out_of_range;
  do {
    stamps.push_back(table.StampAt(stamp_column));
    ImuSample& sample = log.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      sample.gyro_radps[axis] = gyro_scale * table.Number(columns[axis], kLargestReading);
      sample.accel_mps2[axis] = accel_scale * table.Number(columns[3 + axis], kLargestReading);
    }
    if (!line_out_of_range && IsOutOfRange(sample)) line_out_of_range = table.line_number();
  } while (table.Next());

  RefuseRoundedStamps(table.name(), stamps, [&](size_t a, size_t b) {
    return log[a].gyro_radps == log[b].gyro_radps && log[a].accel_mps2 == log[b].accel_mps2;
  });
  const StampUnit unit = RecogniseUnit(
      table.name(), stamps, {StampUnit::kNanoseconds, 0.2, table.UnitOf(stamp_column)}, warnings);
  for (size_t i = 0; i < log.size(); ++i) {
    log[i].t_ns = RequireNanoseconds(table.name(), stamps[i], unit);
  }
  MakeStrictlyIncreasing(table.name(), log, warnings);
  if (log.size() < 2) {
    throw DatasetError(table.name() + ": it has only one sample.", "Was the recording cut short?");
  }
  if (!settings.check_imu) return log;
  // A wrong unit throughout is the better explanation, so that comes first.
  CheckImuPlausible(table.name(), log);
  if (line_out_of_range) RefuseOutOfRange(table.name(), *line_out_of_range);
  return log;
}

}  // namespace rivio::dataset
