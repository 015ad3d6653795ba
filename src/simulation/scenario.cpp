#include "rivio/simulation/scenario.h"

#include <fmt/core.h>

#include <Eigen/LU>

#include "built_in_scenarios.h"
#include "common/yaml/yaml_node.h"
#include "dataset/calibration/yaml_text.h"
#include "geometry/cameras/lens.h"
#include "rivio/common/error.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

YamlNode Needed(const YamlNode& node, std::string_view key) {
  return node.Required(key, "`rivio simulate --print-scenario` gives a file to start from.");
}

void ReadScenarioVector(const YamlNode& node, Eigen::Vector3d& value, double max_magnitude) {
  Eigen::Index i = 0;
  for (const YamlNode& item : node.Items(3, 3))
    item.Read(value[i++], -max_magnitude, max_magnitude);
}

void ReadScenarioRotation(const YamlNode& node, Eigen::Matrix3d& value) {
  if (!node.present()) return;
  Eigen::Matrix3d R;
  Eigen::Index i = 0;
  for (const YamlNode& row : node.Items(3, 3)) {
    Eigen::Index j = 0;
    for (const YamlNode& item : row.Items(3, 3)) item.Read(R(i, j++), -1.01, 1.01);
    ++i;
  }
  if (!Eigen::Matrix3d(R.transpose() * R).isIdentity(1e-2) || R.determinant() < 0) {
    node.Fail("this is no rotation. Its rows must be orthonormal and right-handed.");
  }
  value = Renormalised(R);
}

void ReadScenarioLens(const YamlNode& node, Camera& camera) {
  const std::vector<Distortion> models = AllDistortions();
  YamlNode::Names names;
  for (const Distortion model : models) names.emplace_back(LensOf(model).name);
  const Distortion model = models[node["model"].Choice(names)];
  const size_t most = LensOf(model).coefficients;
  std::vector<double> coefficients;
  for (const YamlNode& item : node["distortion"].Items(std::min<size_t>(most, 4), most)) {
    item.Read(coefficients.emplace_back(), -100, 100);
  }
  SetLens(model, coefficients, camera);
  if (const auto fault = FaultOfLens(camera)) node["distortion"].Fail(*fault);
}

Channel ReadChannel(const YamlNode& node) {
  node.AllowKeys({"offset", "slope", "waves"});
  Channel channel;
  node["offset"].Read(channel.offset, -1e4, 1e4);
  node["slope"].Read(channel.slope, -100, 100);
  for (const YamlNode& item : node["waves"].Items(0, 64)) {
    item.AllowKeys({"amplitude", "rate_radps", "phase_deg"});
    Wave& wave = channel.waves.emplace_back();
    Needed(item, "amplitude").Read(wave.amplitude, -1e4, 1e4);
    Needed(item, "rate_radps").Read(wave.rate_radps, -200, 200);
    double phase_deg = 0;
    item["phase_deg"].Read(phase_deg, -360, 360);
    wave.phase_rad = phase_deg / kDegreesPerRadian;
  }
  return channel;
}

std::vector<Stop> ReadStops(const YamlNode& node) {
  std::vector<Stop> stops;
  for (const YamlNode& item : node.Items(0, 64)) {
    item.AllowKeys({"at_s", "duration_s", "ramp_s"});
    Stop stop;
    Needed(item, "at_s").Read(stop.at_s, 0, Scenario::kMaxDurationS);
    Needed(item, "duration_s").Read(stop.duration_s, 0, Scenario::kMaxDurationS);
    item["ramp_s"].Read(stop.ramp_s, 0.05, 1e3);
    if (!stops.empty()) {
      const Stop& last = stops.back();
      const double earliest_s = last.at_s + last.duration_s + last.ramp_s + stop.ramp_s;
      if (stop.at_s < earliest_s) {
        item.Fail(fmt::format(
            "it overlaps the stop before, ramps included. Its at_s must be at least {:g}.",
            earliest_s));
      }
    }
    stops.push_back(stop);
  }
  return stops;
}

MotionSpec ReadMotion(const YamlNode& node, const std::filesystem::path& folder) {
  node.AllowKeys({"x_m", "y_m", "z_m", "yaw_rad", "pitch_rad", "roll_rad", "R_vehicle_imu", "file",
                  "knot_spacing_s", "stops", "offset_m"});
  MotionSpec motion;
  motion.x_m = ReadChannel(node["x_m"]);
  motion.y_m = ReadChannel(node["y_m"]);
  motion.z_m = ReadChannel(node["z_m"]);
  motion.yaw_rad = ReadChannel(node["yaw_rad"]);
  motion.pitch_rad = ReadChannel(node["pitch_rad"]);
  motion.roll_rad = ReadChannel(node["roll_rad"]);
  ReadScenarioRotation(node["R_vehicle_imu"], motion.R_vehicle_i);
  std::string file;
  node["file"].Read(file);
  if (!file.empty()) motion.file = folder / file;
  node["knot_spacing_s"].Read(motion.knot_spacing_s, 0.01, 10);
  motion.stops = ReadStops(node["stops"]);
  ReadScenarioVector(node["offset_m"], motion.offset_m, 1e7);
  return motion;
}

WorldSpec ReadWorld(const YamlNode& node) {
  node.AllowKeys(
      {"layout", "landmarks", "cylinder_radius_m", "cylinder_height_m", "room_margin_m"});
  WorldSpec world;
  world.layout = node["layout"].Choice({"room", "cylinder"}) == 0 ? LandmarkLayout::kRoom
                                                                  : LandmarkLayout::kCylinder;
  node["landmarks"].Read(world.landmarks, 1, 100'000);
  node["cylinder_radius_m"].Read(world.cylinder_radius_m, 0.1, 1e4);
  node["cylinder_height_m"].Read(world.cylinder_height_m, 0, 1e4);
  node["room_margin_m"].Read(world.room_margin_m, 0.5, 1e3);
  return world;
}

void ReadScenarioImu(const YamlNode& node, Scenario& scenario) {
  node.AllowKeys({"rate_hz", "gyro_density", "gyro_walk", "accel_density", "accel_walk",
                  "gyro_bias_radps", "accel_bias_mps2"});
  ImuNoise& noise = scenario.rig.imu_noise;
  node["rate_hz"].Read(scenario.imu_rate_hz, 20, 10'000);
  node["gyro_density"].Read(noise.gyro_density, 0, 1);
  node["gyro_walk"].Read(noise.gyro_walk, 0, 1);
  node["accel_density"].Read(noise.accel_density, 0, 10);
  node["accel_walk"].Read(noise.accel_walk, 0, 10);
  ReadScenarioVector(node["gyro_bias_radps"], scenario.gyro_bias_radps, 1);
  ReadScenarioVector(node["accel_bias_mps2"], scenario.accel_bias_mps2, 5);
}

RigCamera ReadScenarioCamera(const YamlNode& node) {
  node.AllowKeys({"resolution", "intrinsics", "model", "distortion", "R_imu_camera", "position_m"});
  RigCamera camera;
  Camera& model = camera.model;
  const std::vector<YamlNode> resolution = Needed(node, "resolution").Items(2, 2);
  resolution[0].Read(model.width, 64, 4096);
  resolution[1].Read(model.height, 64, 4096);
  const std::vector<YamlNode> intrinsics = Needed(node, "intrinsics").Items(4, 4);
  intrinsics[0].Read(model.intrinsics[0], 10, 1e5);
  intrinsics[1].Read(model.intrinsics[1], 10, 1e5);
  intrinsics[2].Read(model.intrinsics[2], 0, model.width);
  intrinsics[3].Read(model.intrinsics[3], 0, model.height);
  ReadScenarioLens(node, model);
  ReadScenarioRotation(node["R_imu_camera"], camera.T_i_c.R);
  ReadScenarioVector(node["position_m"], camera.T_i_c.p, 10);
  return camera;
}

CalibrationError ReadCalibrationError(const YamlNode& node) {
  node.AllowKeys({"rotation_deg", "position_m", "time_offset_s"});
  CalibrationError error;
  ReadScenarioVector(node["rotation_deg"], error.rotation_rad, 180);
  error.rotation_rad /= kDegreesPerRadian;
  ReadScenarioVector(node["position_m"], error.position_m, 10);
  node["time_offset_s"].Read(error.time_offset_s, -0.1, 0.1);
  return error;
}

}  // namespace

Scenario ParseScenario(const std::string& yaml, const std::filesystem::path& file) {
  const YamlNode root(yaml, file.string());
  root.AllowKeys({"name", "duration_s", "runs", "motion", "world", "imu", "frame_rate_hz",
                  "pixel_sigma_px", "image_noise_grey", "cameras", "calibration_error",
                  "paper_profile"});
  Scenario scenario;
  scenario.name = file.stem().string();
  root["name"].Read(scenario.name);
  scenario.motion = ReadMotion(Needed(root, "motion"), file.parent_path());
  scenario.duration_s = Scenario::kMaxDurationS;
  (scenario.motion.file.empty() ? Needed(root, "duration_s") : root["duration_s"])
      .Read(scenario.duration_s, 0.1, Scenario::kMaxDurationS);
  root["runs"].Read(scenario.runs, 1, Scenario::kMaxRuns);
  scenario.world = ReadWorld(root["world"]);
  ReadScenarioImu(root["imu"], scenario);
  root["frame_rate_hz"].Read(scenario.frame_rate_hz, 1, scenario.imu_rate_hz);
  root["pixel_sigma_px"].Read(scenario.pixel_sigma_px, 0, 20);
  root["image_noise_grey"].Read(scenario.image_noise_grey, 0, 100);
  for (const YamlNode& camera : Needed(root, "cameras").Items(1, kMaxCameras)) {
    scenario.rig.cameras.push_back(ReadScenarioCamera(camera));
  }
  scenario.calibration_error = ReadCalibrationError(root["calibration_error"]);

  const YamlNode paper = root["paper_profile"];
  paper.AllowKeys({"window_poses", "min_sightings"});
  paper["window_poses"].Read(scenario.paper_window_poses, 3, 50);
  scenario.paper_min_sightings =
      std::min(scenario.paper_min_sightings, scenario.paper_window_poses);
  paper["min_sightings"].Read(scenario.paper_min_sightings, 2, scenario.paper_window_poses);
  scenario.canonical_text = CanonicalYaml(yaml);
  return scenario;
}

std::string ScenarioText(const std::string& name_or_file) {
  if (name_or_file == "demo") return std::string(kDemoScenarioYaml);
  if (name_or_file == "paper") return std::string(kPaperScenarioYaml);
  std::error_code error;
  if (!std::filesystem::exists(name_or_file, error)) {
    throw InputError(
        fmt::format("{}: no such scenario. Give a YAML file, or 'demo' or 'paper'.", name_or_file));
  }
  return ReadYamlText(name_or_file);
}

Scenario LoadScenario(const std::string& name_or_file) {
  return ParseScenario(ScenarioText(name_or_file), name_or_file);
}

}  // namespace rivio
