#include "rivio/dataset/options.h"

#include <array>

namespace rivio {

void VisitSettings(DatasetSettings& settings, SettingVisitor& visitor) {
  using Choices = std::array<std::string_view, 2>;
  static constexpr Choices kGyroUnits = {"rad/s", "deg/s"};
  static constexpr Choices kAccelUnits = {"m/s^2", "g"};
  static constexpr Choices kSigns = {"as-given", "reversed"};
  static constexpr Choices kColumns = {"gyro-accel", "accel-gyro"};
  visitor.Choice("dataset.gyro_unit", settings.gyro_unit, kGyroUnits,
                 "The unit of the gyroscope columns.");
  visitor.Choice("dataset.accel_unit", settings.accel_unit, kAccelUnits,
                 "The unit of the accelerometer columns; g is 9.80665 m/s^2.");
  visitor.Choice("dataset.accel_sign", settings.accel_sign, kSigns,
                 "An accelerometer at rest reads upwards; reversed is for one that reads "
                 "downwards, as on iOS.");
  visitor.Choice("dataset.imu_columns", settings.imu_columns, kColumns,
                 "Which sensor comes first in the IMU table.");
  visitor.Flag("dataset.check_imu", settings.check_imu,
               "Refuse an IMU log whose values suggest wrong units, swapped columns or a lost "
               "decimal mark.");
  visitor.Number("dataset.max_imu_gap_s", settings.max_imu_gap_s, 0.001, 3600,
                 "The longest gap in the IMU log to bridge; a longer one is refused.");
  visitor.Number("dataset.time_shift_s", settings.time_shift_s, -2e9, 2e9,
                 "Added to camera stamps, on top of any shift that the calibration declares.");
  visitor.Number("dataset.stereo_tolerance_s", settings.stereo_tolerance_s, -1, 1,
                 "Images of the two cameras this close in time form one frame; if negative, a "
                 "quarter of the frame period.");
}

}  // namespace rivio
