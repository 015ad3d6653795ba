#include "dataset/calibration/rig_parts.h"

#include <fmt/core.h>

namespace rivio::dataset {
namespace {

Camera CameraOfWindow(Camera camera, const SensorWindow& window) {
  const Eigen::Array2i sensor_px(camera.width, camera.height);
  const Eigen::Array2i size_px = (window.size_px > 0).select(window.size_px, sensor_px);
  for (int axis = 0; axis < 2; ++axis) {
    (axis == 0 ? camera.width : camera.height) = size_px[axis] / window.binning[axis];
    camera.intrinsics[2 + axis] -= window.offset_px[axis];
    for (const int i : {axis, 2 + axis}) camera.intrinsics[i] /= window.binning[axis];
  }
  return camera;
}

}  // namespace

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
    if (fill(parts.model, offered.model)) {
      cameras_[i].lens_file = file.name;
      parts.window = offered.window;
      if (IsRectifiedTopic(places_.topics.chosen[i])) parts.rectified = offered.rectified;
    }
    if (fill(parts.mount, offered.mount)) {
      cameras_[i].mount_file = file.name;
      // A file that was made from rectified images places the view, and not the camera itself.
      if (parts.rectified && offered.topic && IsRectifiedTopic(*offered.topic))
        parts.mount->T_parent_c.R *= parts.rectified->R_view_c;
    }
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

RigCamera RigParts::RecordedCamera(size_t index) const {
  const CameraParts& parts = camera(index);
  RigCamera recorded = {.model = parts.rectified ? parts.rectified->model : *parts.model,
                        .T_i_c = parts.mount->T_parent_c,
                        .readout_s = parts.readout_s.value_or(0)};
  if (parts.mount->in_body) recorded.T_i_c = T_b_i_.value_or(Pose()).Inverse() * recorded.T_i_c;
  if (parts.rectified && !parts.rectified->R_view_c.isIdentity(0))
    recorded.T_i_c.R *= parts.rectified->R_view_c.transpose();

  const Camera reduced = CameraOfWindow(recorded.model, parts.window);
  const Eigen::Array2i stated_px(recorded.model.width, recorded.model.height);
  if (reduced.width == stated_px.x() && reduced.height == stated_px.y()) return recorded;
  // Some drivers describe the images that they send, and give the window all the same.
  const auto image_px = places_.image_size ? places_.image_size(index) : std::nullopt;
  if (!image_px || (*image_px != stated_px).any()) recorded.model = reduced;
  return recorded;
}

DeclaredCalibration RigParts::AssumeFirstCamera(const MissingParts& missing) const {
  // Any lens from a narrow pinhole to a fisheye is near an equidistant one.
  constexpr double kFocalOverLongerSide = 0.6;
  RigParts assumed = *this;
  auto& [parts, lens_file, mount_file] = assumed.cameras_[0];
  parts.mount = CameraExtrinsics();
  if (missing.lens) {
    const auto image_px = places_.image_size ? places_.image_size(0) : std::nullopt;
    if (!image_px) throw DatasetError(missing.refusal);
    Camera& lens =
        parts.model.emplace(Camera{image_px->x(), image_px->y(), Distortion::kEquidistant});
    lens.intrinsics.head<2>().setConstant(kFocalOverLongerSide * image_px->maxCoeff());
    lens.intrinsics.segment<2>(2) = (image_px->cast<double>() - 1) / 2;
    lens_file = "the first image";
  }
  DeclaredCalibration result = result_;
  result.cameras.push_back({lens_file, assumed.RecordedCamera(0), parts.time_shift_ns});
  result.second_camera_lacks = missing.refusal.cause;
  result.missing = missing;
  return result;
}

DeclaredCalibration RigParts::Finish(Warnings& warnings) const {
  const auto lacks_mount = [&](size_t i) {
    return fmt::format(
        "{}: it gives the lens of cam{}, but nothing gives its place on the rig, such as T_BS or "
        "T_cam_imu.",
        cameras_[i].lens_file, i);
  };
  if (!camera(0).model) {
    return AssumeFirstCamera(
        {true, {places_.why_none, "Give the camera's calibration with --calibration FILE."}});
  }
  if (!camera(0).mount) {
    return AssumeFirstCamera(
        {false,
         {lacks_mount(0),
          "Add a file with the transform from the camera to the IMU to --calibration; of Kalibr's "
          "files, give camchain-imucam.yaml."}});
  }
  DeclaredCalibration result = result_;
  for (size_t i = 0; i < wanted_ && IsComplete(i); ++i) {
    const auto& [parts, lens_file, mount_file] = cameras_[i];
    result.cameras.push_back({lens_file, RecordedCamera(i), parts.time_shift_ns});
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
