#include "dataset/adaptations.h"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "common/text/display.h"
#include "common/time.h"
#include "dataset/imu/burst_stamps.h"
#include "dataset/imu/outages.h"
#include "geometry/noise_figures.h"
#include "rivio/geometry/so3.h"

namespace rivio::dataset {
namespace {

std::string FormatMounting(const Pose& T_i_c) {
  const Eigen::Vector3d deg = kDegreesPerRadian * LogSo3(T_i_c.R);
  return fmt::format("rotation vector ({:.1f}, {:.1f}, {:.1f}) deg at ({:.3f}, {:.3f}, {:.3f}) m",
                     deg[0], deg[1], deg[2], T_i_c.p[0], T_i_c.p[1], T_i_c.p[2]);
}

void RecordAdaptation(Adaptation adaptation, const std::string& evidence, const std::string& cure,
                      SequenceData& data) {
  data.warnings.push_back({fmt::format("{}, so {} is {} (given: {}).", evidence, adaptation.what,
                                       adaptation.used, adaptation.given),
                           cure + ", or keep what is given with --set adapt=false."});
  data.adaptations.push_back(std::move(adaptation));
}

void RecordOutages(std::span<const ImuOutage> outages, SequenceData& data) {
  for (const auto sensor : {ImuOutage::Sensor::kGyroscope, ImuOutage::Sensor::kAccelerometer}) {
    for (const auto kind : {ImuOutage::Kind::kSaturated, ImuOutage::Kind::kFrozen}) {
      std::vector<ImuOutage> alike;
      for (const ImuOutage& outage : outages) {
        if (outage.sensor == sensor && outage.kind == kind) alike.push_back(outage);
      }
      if (alike.empty()) continue;
      const bool saturated = kind == ImuOutage::Kind::kSaturated;
      const char* name = sensor == ImuOutage::Sensor::kGyroscope ? "gyroscope" : "accelerometer";
      RecordAdaptation({fmt::format("{}_{}", name, saturated ? "saturation" : "freezes"), "trusted",
                        fmt::format("distrusted in {}", CountOf(alike.size(), "place"))},
                       fmt::format("The {} {}, first at {:.2f} s", name,
                                   saturated ? "is saturated" : "is frozen or bridged by a line",
                                   ToSeconds(alike.front().from_ns - data.frames.front().t_ns)),
                       saturated ? "Record with a wider range" : "Check the recorder", data);
    }
  }
}

}  // namespace

void RepairImuLog(SequenceData& data) {
  data.imu_is_restamped = IsBatched(data.imu);
  if (data.imu_is_restamped) {
    SpreadBursts(data.imu);
    RecordAdaptation({"imu_stamps", "those of their arrival", "evenly spaced"},
                     "The IMU's samples come in bursts", "Record the sensor's own stamps", data);
  }
  RecordOutages(MarkOutages(data.imu), data);
}

void ListChanges(const Calibration& given, const Calibration& used, SequenceData& data) {
  const std::string calibrate = "`rivio calibrate` writes it to a file; use that";
  if (used.imu_intrinsics.accel_correction == -given.imu_intrinsics.accel_correction) {
    RecordAdaptation({"accel_sign", "as given", "reversed"},
                     "The accelerometer moves against the images", "Say so with dataset.accel_sign",
                     data);
  }
  if (used.clock.offset_ns != given.clock.offset_ns) {
    RecordAdaptation({"time_shift_s", fmt::format("{:.3f}", ToSeconds(given.clock.offset_ns)),
                      fmt::format("{:.3f}", ToSeconds(used.clock.offset_ns))},
                     "The images and the IMU show another time shift (t_imu = t_cam + shift)",
                     calibrate, data);
  }
  for (size_t i = 0; i < given.rig.cameras.size(); ++i) {
    const MountedCamera& was = given.rig.cameras[i];
    const MountedCamera& is = used.rig.cameras[i];
    if (is.T_i_c.R != was.T_i_c.R) {
      RecordAdaptation(
          {fmt::format("cam{}.T_imu_cam", i), FormatMounting(was.T_i_c), FormatMounting(is.T_i_c)},
          fmt::format("The motion shows cam{} turned by {:.0f} deg from its given mounting", i,
                      AngleBetweenDeg(is.T_i_c.R, was.T_i_c.R)),
          calibrate, data);
    }
    if (is.readout_s != was.readout_s) {
      RecordAdaptation({fmt::format("cam{}.readout_s", i), fmt::format("{:.3f}", was.readout_s),
                        fmt::format("{:.3f}", is.readout_s)},
                       "The images show how long the shutter takes from top to bottom", calibrate,
                       data);
    }
  }
  constexpr std::array<const char*, kNoiseFigures.size()> kKeys = {
      "gyroscope_noise_density", "gyroscope_random_walk", "accelerometer_noise_density",
      "accelerometer_random_walk"};
  for (size_t term = 0; term < kKeys.size(); ++term) {
    const double was = given.rig.imu_noise.*kNoiseFigures[term];
    const double is = used.rig.imu_noise.*kNoiseFigures[term];
    if (is == was) continue;
    RecordAdaptation(
        {kKeys[term], fmt::format("{:.2g}", was), fmt::format("{:.2g}", is)},
        fmt::format("The recording shows {} noise than is stated", is > was ? "more" : "less"),
        calibrate, data);
  }
}

}  // namespace rivio::dataset
