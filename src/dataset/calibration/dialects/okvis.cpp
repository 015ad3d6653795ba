// OKVIS and OKVIS2.

#include <fmt/core.h>

#include "common/text/strings.h"
#include "dataset/calibration/dialects/values.h"

namespace rivio::dataset {
namespace {

Camera ReadOkvisModel(const YamlNode& map) {
  if (const YamlNode kind = map["cam_model"]; kind.has_value() && Keyword(kind.Text()) != "pinhole")
    kind.Fail(fmt::format("expected pinhole, found {}.", Quoted(kind.Text())),
              "Give this lens in Kalibr's form.");
  Camera model = ReadResolution(map["image_dimension"]);
  const std::vector<double> focal = ReadExactly(map["focal_length"], 2, "[fu, fv] in pixels");
  const std::vector<double> centre = ReadExactly(map["principal_point"], 2, "[cu, cv] in pixels");
  SetPinhole(map["focal_length"], std::array{focal[0], focal[1], centre[0], centre[1]}, model);
  const YamlNode type = map["distortion_type"];
  ReadPinholeLens(type, type.Text(), map["distortion_coefficients"], model);
  return model;
}

}  // namespace

bool ReadOkvis(const DialectInput& input, CalibrationFile& file) {
  const YamlNode& root = input.root;
  if (!root["cameras"].is_list()) return false;
  const std::vector<YamlNode> cameras = root["cameras"].Items(0, kMaxCamerasInFile);
  if (cameras.empty() || !cameras[0].Has("image_dimension")) return false;
  const YamlNode old_delay = root["imageDelay"];
  const YamlNode new_delay = root["camera_parameters"]["image_delay"];
  const YamlNode& delay = old_delay.has_value() ? old_delay : new_delay;
  for (size_t i = 0; i < std::min(cameras.size(), input.cameras); ++i) {
    CameraParts& camera = file.cameras[i];
    camera.model = ReadOkvisModel(cameras[i]);
    if (cameras[i].Has("T_SC")) camera.mount = {ReadTransform(cameras[i]["T_SC"])};
    // OKVIS takes the delay off the images' stamps.
    if (delay.has_value()) camera.time_shift_ns = CheckedTimeOffset(delay, -delay.Number());
  }
  if (input.cameras == kMaxCameras && cameras.size() > kMaxCameras)
    input.Warn(cameras[kMaxCameras], kOnlyTwoCameras, "");
  const YamlNode imu = AnyOf(root, {"imu_parameters", "imu_params"});
  file.imu_noise = ReadImuNoise(
      input, {imu["sigma_g_c"], imu["sigma_gw_c"], imu["sigma_a_c"], imu["sigma_aw_c"]});
  return true;
}

}  // namespace rivio::dataset
