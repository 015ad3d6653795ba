#include "dataset/calibration/rig_parts.h"

#include <fmt/core.h>

namespace rivio::dataset {

void RigParts::Take(const CalibrationFile& file) {
  bool used = false;
  const auto fill = [&](auto& part, const auto& offered) {
    if (part || !offered) return false;
    part = offered;
    return used = true;
  };
  for (size_t i = 0; i < wanted_; ++i) {
    if (IsComplete(i)) continue;
    CameraParts& parts = cameras_[i].parts;
    const CameraParts& offered = file.cameras[i];
    if (fill(parts.model, offered.model)) cameras_[i].lens_file = file.name;
    if (fill(parts.mount, offered.mount)) cameras_[i].mount_file = file.name;
    fill(parts.T_pair_c, offered.T_pair_c);
    fill(parts.time_shift_ns, offered.time_shift_ns);
    fill(parts.readout_s, offered.readout_s);
    fill(parts.mask, offered.mask);
    fill(parts.topic, offered.topic);
  }
  CompletePair();
  fill(result_.imu_noise, file.imu_noise);
  fill(result_.imu_intrinsics, file.imu_intrinsics);
  fill(imu_topic_, file.imu_topic);
  if (file.is_imu) fill(T_b_i_, file.T_b_s);
  result_.simulated |= file.simulated;
  if (used) result_.files.push_back(file.name);
}

void RigParts::CompletePair() {
  const CameraParts& first = cameras_[0].parts;
  CameraParts& second = cameras_[1].parts;
  if (second.mount || !first.mount || !first.T_pair_c || !second.T_pair_c) return;
  const Pose T_first_second = first.T_pair_c->Inverse() * *second.T_pair_c;
  // Cameras that were calibrated one at a time are each at their own origin.
  if (T_first_second.p.norm() == 0) return;
  second.mount = {first.mount->T_parent_c * T_first_second, first.mount->in_body};
  cameras_[1].mount_file = cameras_[1].lens_file;
}

const std::string& RigParts::FileOf(size_t index, bool of_mount) const {
  return of_mount ? cameras_[index].mount_file : cameras_[index].lens_file;
}

Calibration RigParts::Finish(const std::string& why_none, Warnings& warnings) const {
  const auto lacks_mount = [&](size_t i) {
    return fmt::format(
        "{}: it gives the lens of cam{}, but nothing gives its place on the rig, such as T_BS or "
        "T_cam_imu.",
        cameras_[i].lens_file, i);
  };
  if (!camera(0).model) {
    throw DatasetError(why_none, "Give the camera's calibration with --calibration FILE.");
  }
  if (!camera(0).mount) {
    throw DatasetError(lacks_mount(0),
                       "Add a file with the transform from the camera to the IMU to --calibration; "
                       "of Kalibr's files, give camchain-imucam.yaml.");
  }
  Calibration result = result_;
  for (size_t i = 0; i < wanted_ && IsComplete(i); ++i) {
    const auto& [parts, lens_file, mount_file] = cameras_[i];
    Pose T_i_c = parts.mount->T_parent_c;
    if (parts.mount->in_body) T_i_c = T_b_i_.value_or(Pose()).Inverse() * T_i_c;
    result.cameras.push_back(
        {lens_file,
         {.model = *parts.model, .T_i_c = T_i_c, .readout_s = parts.readout_s.value_or(0)},
         parts.time_shift_ns});
    if (lens_file == mount_file) continue;
    warnings.push_back({fmt::format("{}: it lacks the place of cam{} on the rig, which was taken "
                                    "from {}.",
                                    lens_file, i, mount_file),
                        ""});
  }
  if (result.cameras.size() < wanted_ && camera(1).model)
    result.second_camera_lacks = lacks_mount(1);
  return result;
}

}  // namespace rivio::dataset
