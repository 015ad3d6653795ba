#include "survey/findings.h"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <utility>

#include "rivio/geometry/so3.h"
#include "survey/noise_levels.h"

namespace rivio {
namespace {

std::string FormatMounting(const Pose& T_i_c) {
  const Eigen::Vector3d deg = kDegreesPerRadian * LogSo3(T_i_c.R);
  return fmt::format("rotation vector ({:.1f}, {:.1f}, {:.1f}) deg at ({:.3f}, {:.3f}, {:.3f}) m",
                     deg[0], deg[1], deg[2], T_i_c.p[0], T_i_c.p[1], T_i_c.p[2]);
}

}  // namespace

double AngleBetweenMountingsDeg(const MountedCamera& a, const MountedCamera& b) {
  return kDegreesPerRadian * LogSo3(a.T_i_c.R * b.T_i_c.R.transpose()).norm();
}

Findings OnlyClearFindings(Findings found, const Rig& given) {
  if (std::abs(found.time_shift_s) < kClearTimeShiftS) found.time_shift_s = 0;
  // The cameras are calibrated against each other far better than against the IMU, so they stay or
  // move together.
  const bool moved =
      AngleBetweenMountingsDeg(found.rig.cameras[0], given.cameras[0]) > kClearMountingDeg;
  for (size_t i = 0; i < given.cameras.size(); ++i) {
    MountedCamera& camera = found.rig.cameras[i];
    if (!moved) camera.T_i_c = given.cameras[i].T_i_c;
    if (std::abs(camera.readout_s - given.cameras[i].readout_s) < kClearReadoutS) {
      camera.readout_s = given.cameras[i].readout_s;
    }
  }
  return found;
}

bool ChangesCalibration(const Findings& found, const Rig& given) {
  return found.time_shift_s != 0 || found.rig.cameras[0].T_i_c.R != given.cameras[0].T_i_c.R;
}

void RecordAdaptation(Adaptation adaptation, const std::string& evidence, const std::string& cure,
                      SequenceData& data) {
  data.warnings.push_back({fmt::format("{}, so {} is {} (given: {}).", evidence, adaptation.what,
                                       adaptation.used, adaptation.given),
                           cure + ", or keep what is given with --set adapt=false."});
  data.adaptations.push_back(std::move(adaptation));
}

void RecordFindings(const Findings& found, const Rig& given, double given_shift_s,
                    SequenceData& data) {
  const std::string calibrate = "`rivio calibrate` writes it to a file; use that";
  if (found.accelerometer_is_reversed) {
    RecordAdaptation({"accel_sign", "as given", "reversed"},
                     "The accelerometer moves against the images", "Say so with dataset.accel_sign",
                     data);
  }
  if (found.time_shift_s != 0) {
    RecordAdaptation({kTimeShiftAdaptation, fmt::format("{:.3f}", given_shift_s),
                      fmt::format("{:.3f}", given_shift_s + found.time_shift_s)},
                     "The images and the IMU show another time shift (t_imu = t_cam + shift)",
                     calibrate, data);
  }
  for (size_t i = 0; i < given.cameras.size(); ++i) {
    const MountedCamera& was = given.cameras[i];
    const MountedCamera& is = found.rig.cameras[i];
    if (is.T_i_c.R != was.T_i_c.R) {
      RecordAdaptation(
          {fmt::format("cam{}.{}", i, kMountingAdaptation), FormatMounting(was.T_i_c),
           FormatMounting(is.T_i_c)},
          fmt::format("The motion shows cam{} turned by {:.0f} deg from its given mounting", i,
                      AngleBetweenMountingsDeg(is, was)),
          calibrate, data);
    }
    if (is.readout_s != was.readout_s) {
      RecordAdaptation({fmt::format("cam{}.readout_s", i), fmt::format("{:.3f}", was.readout_s),
                        fmt::format("{:.3f}", is.readout_s)},
                       "The images show how long the shutter takes from top to bottom", calibrate,
                       data);
    }
  }
  constexpr std::array<const char*, kNoiseTerms> kKeys = {
      "gyroscope_noise_density", "gyroscope_random_walk", "accelerometer_noise_density",
      "accelerometer_random_walk"};
  for (int term = 0; term < kNoiseTerms; ++term) {
    const double was = given.imu_noise.*kNoiseFigures[term];
    const double is = found.rig.imu_noise.*kNoiseFigures[term];
    if (is == was) continue;
    RecordAdaptation(
        {kKeys[term], fmt::format("{:.2g}", was), fmt::format("{:.2g}", is)},
        fmt::format("The recording shows {} noise than is stated", is > was ? "more" : "less"),
        calibrate, data);
  }
}

}  // namespace rivio
