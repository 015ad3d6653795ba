// A key that is out of place, or misspelt, is applied or refused in every tool's file.

#include <sstream>

#include "dataset/calibration/calibration_file.h"
#include "dataset/fixtures/input_fixtures.h"

namespace rivio {
namespace {

using namespace test;

constexpr const char* kStrayChain = R"(cam0:
  camera_model: pinhole
  intrinsics: [50, 51, 32, 24]
  distortion_model: radtan
  distortion_coeffs: [-0.28, 0.07, 0.001, 0.002]
  resolution: [64, 48]
  T_cam_imu:
    data: [1, 0, 0, 0.1, 0, 1, 0, 0, 0, 0, 1, 0]
  line_delay: 0.0001
  timeshift_cam_imu: 0.02
imu0:
  gyroscope_noise_density: 0.001
  accelerometer_noise_density: 0.01
  gyroscopes:
    C_gyro_i: [0, 1, 0, -1, 0, 0, 0, 0, 1]
  gyroscope_random_walk: 0.0001
  accelerometer_random_walk: 0.003
)";

constexpr const char* kStrayVins = R"(model_type: PINHOLE
image_width: 64
image_height: 48
projection_parameters:
  fx: 50
  fy: 51
  cx: 32
  cy: 24
rolling_shutter: 1
rolling_shutter_tr: 0.03
distortion_parameters:
  k1: -0.28
  k2: 0.07
  p1: 0.001
  p2: 0.002
  k3: 0.01
td: 0.02
gyr_n: 0.01
acc_n: 0.1
gyr_w: 0.0001
acc_w: 0.001
)";

constexpr const char* kStrayOrbSlam = R"(Camera.type: PinHole
Camera.width: 64
Camera.height: 48
Camera1.fx: 50
Camera1.fy: 51
Camera1.cx: 32
Camera1.cy: 24
IMU.T_b_c1:
  data: [1, 0, 0, 0.1, 0, 1, 0, 0, 0, 0, 1, 0]
Camera1.k1: -0.28
Stereo.b: 0.1
IMU.NoiseGyro: 0.001
)";

constexpr const char* kStrayOkvis = R"(cameras:
  - image_dimension: [64, 48]
    distortion_coefficients: [-0.28, 0.07, 0.001, 0.002]
    distortion_type: radialtangential
    focal_length: [50, 51]
    principal_point: [32, 24]
    T_SC: [1, 0, 0, 0.1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
camera_parameters:
  image_delay: 0.02
imu_parameters:
  sigma_g_c: 0.001
  sigma_a_c: 0.01
  sigma_gw_c: 0.0001
  sigma_aw_c: 0.003
)";

constexpr const char* kStrayCameraInfo = R"(image_width: 64
image_height: 48
camera_matrix:
  data: [50, 0, 32, 0, 51, 24, 0, 0, 1]
distortion_model: equidistant
distortion_coefficients:
  data: [-0.28, 0.07, 0.001, 0.002]
binning_x: 2
roi:
  x_offset: 4
)";

constexpr const char* kStrayBasalt = R"(value0:
  resolution: [[64, 48]]
  T_imu_cam: [{px: 0.1, py: 0, pz: 0, qx: 0, qy: 0, qz: 0, qw: 1}]
  intrinsics: [{camera_type: pinhole, intrinsics: {fx: 50, fy: 51, cx: 32, cy: 24}}]
  gyro_noise_std: [0.001, 0.001, 0.001]
  cam_time_offset_ns: 20000000
)";

constexpr const char* kStrayImuUtils = R"(Gyr:
  avg-axis:
    gyr_n: 0.002
    gyr_w: 0.00003
Acc:
  avg-axis:
    acc_n: 0.03
    acc_w: 0.0004
)";

/// All that the text gives, or the message that refuses it.
std::string ReadingOf(const std::string& text, int cameras = kMaxCameras) {
  try {
    Warnings warnings;
    const dataset::CalibrationFile file = dataset::ReadCalibrationFile(
        std::make_unique<dataset::MemoryStream>("a.yaml", text), std::nullopt, warnings, cameras);
    std::ostringstream parts;
    for (const dataset::CameraParts& camera : file.cameras) {
      if (!camera.model) continue;
      parts << camera.model->intrinsics << static_cast<int>(camera.model->distortion)
            << camera.time_shift_ns.value_or(0) << camera.readout_s.value_or(0)
            << camera.window.binning << camera.window.offset_px;
      if (camera.mount) parts << camera.mount->T_parent_c.p;
    }
    if (file.imu_intrinsics) parts << file.imu_intrinsics->gyro_correction;
    if (file.imu_noise) {
      const ImuNoise& noise = file.imu_noise->figures;
      parts << noise.gyro_density << noise.gyro_walk << noise.accel_density << noise.accel_walk;
    }
    // Those who ask for a file refuse one that gives nothing.
    return parts.str().empty() ? "refused: nothing" : parts.str();
  } catch (const DatasetError& error) {
    return std::string("refused: ") + error.what();
  }
}

/// The line with its key's indentation, case or spelling changed.
Lines SlipsOf(const std::string& line) {
  const size_t start = line.find_first_not_of(" -");
  const size_t colon = line.find(':');
  Lines slips = {"  " + line, line.substr(start), line, line};
  if (start >= 2) slips.push_back(line.substr(2));
  slips[2][start] = static_cast<char>(line[start] ^ ('a' - 'A'));
  slips[3].erase(colon + 1, 1);
  if (colon - start < 5) return slips;
  slips.push_back(std::string(line).erase(start + 2, 1));
  slips.push_back(std::string(line).insert(colon, "s"));
  std::string& swapped = slips.emplace_back(line);
  std::swap(swapped[start], swapped[start + 1]);
  return slips;
}

TEST(StrayKeys, NeverChangeWhatAFileGives) {
  for (const std::string clean : {kStrayChain, kStrayVins, kStrayOrbSlam, kStrayOkvis,
                                  kStrayCameraInfo, kStrayBasalt, kStrayImuUtils}) {
    const std::string right = ReadingOf(clean);
    ASSERT_THAT(right, testing::Not(Mentions("refused")));
    for (size_t at = 0; at < clean.size(); at = clean.find('\n', at) + 1) {
      const size_t length = clean.find('\n', at) - at;
      for (const std::string& slip : SlipsOf(clean.substr(at, length))) {
        EXPECT_THAT(ReadingOf(std::string(clean).replace(at, length, slip)),
                    testing::AnyOf(right, testing::StartsWith("refused")))
            << slip;
      }
    }
  }
}

TEST(StrayKeys, AreNamedWithTheirLineAndPlace) {
  EXPECT_THAT(ReadingOf(Replaced(kStrayChain, "  timeshift", "timeshift")),
              Mentions("a.yaml:10:", "'timeshift_cam_imu'", "under 'cam0'", "indentation"));
  EXPECT_THAT(ReadingOf(Replaced(kStrayChain, "timeshift", "Time_Shift")),
              Mentions("a.yaml:10: cam0", "Did you mean 'timeshift_cam_imu'?"));
  EXPECT_THAT(ReadingOf("gyroscope_noise_density: 0.001\ntimeshift_cam_imu: 0.02\n"),
              Mentions("a.yaml:2:", "a camera's key"));
  EXPECT_THAT(ReadingOf(Replaced(kStrayChain, "imu0:", "---\nimu0:")),
              Mentions("a.yaml:12:", "second YAML document"));
}

TEST(StrayKeys, AreNotThoseOfOtherSensorsOrPrograms) {
  const std::string more = std::string(kStrayChain) +
                           "lidar0: {rostopic: /points, T_BS: [1]}\nextrinsics: true\n"
                           "cam1: {timeshift_cam_imu: 0.1, mask: a.png}\n---\n";
  EXPECT_EQ(ReadingOf(more, 1), ReadingOf(kStrayChain));
  const std::string camera = more.substr(0, more.find("imu0"));
  EXPECT_EQ(ReadingOf(camera + "imu0: {rostopic: /imu}"), ReadingOf(camera));
  EXPECT_THAT(ReadingOf(camera + "T_BS: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0]"),
              Mentions("under 'cam0'"));
}

TEST(StrayKeys, AreAppliedThroughAMerge) {
  const std::string shared = "shared: &shared {timeshift_cam_imu: 0.02, line_delay: 0.002}\n";
  EXPECT_EQ(ReadingOf(shared + Replaced(kStrayChain, "timeshift_cam_imu: 0.02", "<<: *shared")),
            ReadingOf(kStrayChain));
  EXPECT_THAT(ReadingOf(shared + Replaced(kStrayChain, "timeshift_cam_imu: 0.02", "")),
              Mentions("a.yaml:1: shared", "belongs under 'cam0'"));
}

TEST(DecimalCommas, NeverMakeTwoNumbers) {
  const auto with = [](const char* list) {
    return ReadingOf(Replaced(kStrayChain, "[-0.28, 0.07, 0.001, 0.002]", list));
  };
  for (const char* list :
       {"[-0,28340811, 0.07, 0.001, 0.002]", "[-0, 28340811, 0.07, 0.001, 0.002]", "[-0,28, 0,07]",
        "[-0,3, 0,1, 0,0, 0,0]", "[-0.28,0.07,0.001,1,76e-05]"}) {
    EXPECT_THAT(with(list), Mentions("a.yaml:5:", "decimal comma")) << list;
  }
  EXPECT_EQ(with("[-0.28,0.07,0,2e-05]"), with("[-0.28, 0.07, 0, 2e-05, 0]"));
  EXPECT_THAT(with("[0,0,0,0,0]"), testing::Not(Mentions("refused")));
  EXPECT_EQ(with("\n  - -0,28\n  - 0,07\n  - 0,001\n  - 0,002"), ReadingOf(kStrayChain));
  EXPECT_THAT(ReadingOf(Replaced(kStrayChain, "[50,", "[50,5,")), Mentions("'50,5'", "comma"));
  EXPECT_THAT(ReadingOf(Replaced(kStrayBasalt, "0.001", "0,001")), Mentions("decimal comma"));
  EXPECT_THAT(ReadingOf(Replaced(kStrayBasalt, "px: 0.1", "px: 0,1")), Mentions("decimal comma"));
}

}  // namespace
}  // namespace rivio
