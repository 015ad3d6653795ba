#include <fmt/core.h>

#include <array>
#include <nlohmann/json.hpp>

#include "common/json/json.h"
#include "common/lists.h"
#include "common/text/display.h"
#include "common/time.h"
#include "geometry/cameras/lens.h"
#include "rivio/survey/dataset_check.h"

namespace rivio {
namespace {

std::string_view NameOfRotationVerdict(RotationVerdict verdict) {
  constexpr std::array<std::string_view, 7> kNames = {
      "agrees",          "inconclusive", "unrelated", "inverted_extrinsic",
      "wrong_extrinsic", "wrong_scale",  "time_shift"};
  return kNames.at(static_cast<size_t>(verdict));
}

std::string_view StatusOfCheck(const SequenceCheck& check) {
  if (!check.errors.empty()) return "error";
  return check.warnings.empty() ? "ok" : "warning";
}

std::string FormatSensorRow(const SensorSummary& sensor, int64_t origin_ns) {
  const auto since_origin = [&](int64_t t_ns) {
    return sensor.count > 0 ? ToSeconds(t_ns - origin_ns) : 0;
  };
  return fmt::format("  {:<13} {:>8} {:>10.1f} {:>10.2f} {:>10.2f} {:>6} {:>17.3f}\n", sensor.name,
                     sensor.count, sensor.rate_hz, since_origin(sensor.first_ns),
                     since_origin(sensor.last_ns), sensor.gaps, sensor.longest_step_s);
}

std::string FormatSensorTable(const SequenceCheck& check) {
  const SensorSummary& first_camera = check.cameras[0].frames;
  const int64_t origin_ns = first_camera.count > 0 ? first_camera.first_ns : check.imu->first_ns;
  std::string text =
      fmt::format("  {:<13} {:>8} {:>10} {:>10} {:>10} {:>6} {:>17}\n", "sensor", "rows",
                  "rate (Hz)", "from (s)", "to (s)", "gaps", "longest step (s)");
  text += FormatSensorRow(*check.imu, origin_ns);
  for (const CameraCheck& camera : check.cameras) text += FormatSensorRow(camera.frames, origin_ns);
  if (check.ground_truth) {
    SensorSummary poses = check.ground_truth->poses;
    poses.name = "ground truth";
    text += FormatSensorRow(poses, origin_ns);
  }
  return text +
         fmt::format("  Times count from the first frame, at {} s.\n\n", FormatSeconds(origin_ns));
}

std::string FormatTopicTable(const std::vector<TopicSummary>& topics) {
  if (topics.empty()) return "";
  size_t width = 5;
  for (const TopicSummary& topic : topics) width = std::max(width, topic.name.size());
  std::string text = fmt::format("  {:<{}} {:>9}  type\n", "topic", width, "messages");
  for (const TopicSummary& topic : topics) {
    text += fmt::format("  {:<{}} {:>9}  {}\n", topic.name, width, topic.messages, topic.type);
  }
  return text + "\n";
}

std::string FormatCheckLine(std::string_view label, std::string_view text) {
  return fmt::format("  {:<13} {}\n", label, text);
}

std::string FormatCameraCheck(const CameraCheck& camera) {
  const Camera& model = camera.calibration.model;
  std::string text = FormatCheckLine(
      camera.frames.name, fmt::format("{}x{}, {}, focal length {:.1f} px, {:.3f} m from the IMU",
                                      model.width, model.height, LensOf(model.distortion).name,
                                      model.focal_px(), camera.calibration.T_i_c.p.norm()));
  const RigCamera& mounted = camera.calibration;
  if (mounted.readout_s != 0)
    text += FormatCheckLine(
        "", fmt::format("rolling shutter, {:.3g} ms readout", 1e3 * mounted.readout_s));
  if (mounted.time_offset_s != 0)
    text += FormatCheckLine(
        "", fmt::format("exposed {:+.3g} ms from cam0", 1e3 * mounted.time_offset_s));
  if (!camera.rotation) return text;
  const RotationCheck& rotation = *camera.rotation;
  if (rotation.verdict == RotationVerdict::kInconclusive) {
    return text +
           FormatCheckLine("", "too little rotation or texture to compare with the gyroscope");
  }
  return text +
         FormatCheckLine(
             "", fmt::format("{} with the gyroscope: extrinsics {:.1f} deg off, time "
                             "{:+.1f} ms, correlation {:.3f}",
                             rotation.verdict == RotationVerdict::kAgrees ? "agrees" : "disagrees",
                             rotation.extrinsic_error_deg, 1e3 * rotation.time_shift_s,
                             rotation.correlation));
}

std::string FormatRigCheck(const SequenceCheck& check) {
  std::string text;
  for (const CameraCheck& camera : check.cameras) text += FormatCameraCheck(camera);
  const ImuNoise& noise = check.imu_noise;
  text += FormatCheckLine(
      "IMU noise", fmt::format("gyroscope {:g} (walk {:g}), accelerometer {:g} (walk {:g}){}",
                               noise.gyro_density, noise.gyro_walk, noise.accel_density,
                               noise.accel_walk, check.default_imu_noise ? ": defaults" : ""));
  text += FormatCheckLine("time offset", fmt::format("{:g} s", ToSeconds(check.time_shift_ns)));
  for (const std::string& file : check.calibration_files) {
    text += FormatCheckLine(&file == check.calibration_files.data() ? "calibration" : "", file);
  }
  text += FormatCheckLine(
      "overlap", fmt::format("the IMU covers {:.1f}% of the frames", 100 * check.imu_overlap));
  const std::optional<GroundTruthCheck>& truth = check.ground_truth;
  return text + FormatCheckLine(
                    "ground truth",
                    truth ? fmt::format("{} ({}) covers {:.1f}% of the frames", truth->poses.name,
                                        truth->has_orientations ? "poses" : "positions only",
                                        100 * truth->frames_covered)
                          : "none");
}

std::string FormatCheckProblems(std::string_view severity, const std::vector<Problem>& problems) {
  std::string text;
  for (const Problem& problem : problems) {
    text += fmt::format("  {}: {}\n", severity, problem.cause);
    if (!problem.cure.empty()) text += fmt::format("    {}\n", problem.cure);
  }
  return text;
}

Json SensorJson(const SensorSummary& sensor) {
  return {{"name", sensor.name},
          {"rows", sensor.count},
          {"rate_hz", sensor.rate_hz},
          {"first_ns", sensor.first_ns},
          {"last_ns", sensor.last_ns},
          {"gaps", sensor.gaps},
          {"longest_step_s", sensor.longest_step_s}};
}

Json RotationCheckJson(const RotationCheck& rotation) {
  const auto figure = [&](double value) {
    return rotation.verdict == RotationVerdict::kInconclusive ? Json() : Json(value);
  };
  return {{"verdict", NameOfRotationVerdict(rotation.verdict)},
          {"frame_pairs", rotation.frame_pairs},
          {"correlation", figure(rotation.correlation)},
          {"time_shift_s", figure(rotation.time_shift_s)},
          {"extrinsic_error_deg", figure(rotation.extrinsic_error_deg)},
          {"gyro_scale", figure(rotation.gyro_scale)}};
}

Json CameraCheckJson(const CameraCheck& camera) {
  const Camera& model = camera.calibration.model;
  const Pose& T = camera.calibration.T_i_c;
  const double* k = model.intrinsics.data();
  Json json = SensorJson(camera.frames);
  json["resolution"] = {model.width, model.height};
  json["intrinsics"] = {k[0], k[1], k[2], k[3]};
  json["distortion_model"] = LensOf(model.distortion).name;
  std::vector<double> coefficients = LensCoefficients(model);
  if (coefficients.size() == 5 && model.intrinsics[kRadialK3] == 0) coefficients.pop_back();
  json["distortion_coefficients"] = coefficients;
  for (int row = 0; row < 3; ++row) {
    json["T_imu_cam"].push_back({T.R(row, 0), T.R(row, 1), T.R(row, 2), T.p[row]});
  }
  json["unreadable_images"] = camera.rotation ? Json(camera.unreadable_images) : Json();
  json["rotation_check"] = camera.rotation ? RotationCheckJson(*camera.rotation) : Json();
  return json;
}

void AddSensorsJson(const SequenceCheck& check, Json& json) {
  json["simulated"] = check.simulated;
  json["imu"] = SensorJson(*check.imu);
  json["imu"]["frames_covered"] = check.imu_overlap;
  json["imu"]["noise"] = {{"gyroscope_noise_density", check.imu_noise.gyro_density},
                          {"gyroscope_random_walk", check.imu_noise.gyro_walk},
                          {"accelerometer_noise_density", check.imu_noise.accel_density},
                          {"accelerometer_random_walk", check.imu_noise.accel_walk},
                          {"default", check.default_imu_noise}};
  for (const CameraCheck& camera : check.cameras)
    json["cameras"].push_back(CameraCheckJson(camera));
  json["calibration"] = {{"files", Mapped(check.calibration_files, WithoutAbsolutePaths)},
                         {"time_shift_s", ToSeconds(check.time_shift_ns)}};
  if (!check.ground_truth) return;
  json["ground_truth"] = SensorJson(check.ground_truth->poses);
  json["ground_truth"]["has_orientations"] = check.ground_truth->has_orientations;
  json["ground_truth"]["frames_covered"] = check.ground_truth->frames_covered;
}

Json SequenceCheckJson(const SequenceCheck& check) {
  Json json = {{"sequence", check.name},
               {"location", WithoutAbsolutePaths(check.location)},
               {"status", StatusOfCheck(check)},
               {"simulated", nullptr},
               {"imu", nullptr},
               {"cameras", Json::array()},
               {"calibration", nullptr},
               {"ground_truth", nullptr},
               {"problems", Json::array()}};
  if (check.imu) AddSensorsJson(check, json);
  for (const TopicSummary& topic : check.topics) {
    json["topics"].push_back(
        {{"name", topic.name}, {"type", topic.type}, {"messages", topic.messages}});
  }
  const auto add = [&](std::string_view severity, const std::vector<Problem>& problems) {
    for (const Problem& problem : problems) {
      json["problems"].push_back({{"severity", severity},
                                  {"cause", WithoutAbsolutePaths(problem.cause)},
                                  {"cure", WithoutAbsolutePaths(problem.cure)}});
    }
  };
  add("error", check.errors);
  add("warning", check.warnings);
  return json;
}

}  // namespace

std::string FormatChecks(std::span<const SequenceCheck> checks) {
  std::string text;
  for (const SequenceCheck& check : checks) {
    text += fmt::format("{}{}{}\n  {}\n\n", text.empty() ? "" : "\n", check.name,
                        check.simulated ? " (simulated)" : "", check.location);
    text += FormatTopicTable(check.topics);
    if (check.imu) text += FormatSensorTable(check) + FormatRigCheck(check) + "\n";
    text +=
        FormatCheckProblems("error", check.errors) + FormatCheckProblems("warning", check.warnings);
    if (!check.errors.empty()) {
      text += "  Not fit to run.\n";
    } else {
      text += check.warnings.empty() ? "  Ready to run; no problems found.\n" : "  Ready to run.\n";
    }
  }
  return text;
}

std::string ChecksJson(std::span<const SequenceCheck> checks) {
  Json json = {{"schema_version", kSchemaVersion}, {"kind", "check"}, {"sequences", Json::array()}};
  for (const SequenceCheck& check : checks) json["sequences"].push_back(SequenceCheckJson(check));
  return FormatJson(json);
}

}  // namespace rivio
