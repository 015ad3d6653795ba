#include <fmt/format.h>

#include <Eigen/Geometry>

#include "dataset/fixtures/input_fixtures.h"
#include "dataset/formats/asl/asl_writer.h"
#include "geometry/cameras/lens.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

using namespace test;

std::string ListOf(const Eigen::MatrixXd& matrix) {
  const Eigen::MatrixXd rows = matrix.transpose();
  return fmt::format("[{}]", fmt::join(rows.data(), rows.data() + rows.size(), ", "));
}

std::string OpenCvMatrix(const Eigen::MatrixXd& matrix) {
  return fmt::format("!!opencv-matrix\n  rows: {}\n  cols: {}\n  dt: d\n  data: {}\n",
                     matrix.rows(), matrix.cols(), ListOf(matrix));
}

std::string OpenCvPose(const Pose& T) {
  Eigen::Matrix4d matrix = Eigen::Matrix4d::Identity();
  matrix.topRows<3>() << T.R, T.p;
  return OpenCvMatrix(matrix);
}

/// A line for each of the camera's eight intrinsics from `first` on that `keys` names.
std::string KeyedIntrinsics(const Camera& camera, const std::string& prefix, int first,
                            const Lines& keys) {
  std::string text;
  for (const std::string& key : keys) {
    text += fmt::format("{}{}: {}\n", prefix, key, camera.intrinsics[first++]);
  }
  return text;
}

class Dialects : public testing::Test {
 protected:
  void Give(const std::string& name, const std::string& text) {
    WriteFile(files_.parent() / name, text);
    options_.calibration_files.push_back(files_.parent() / name);
  }

  void Append(const std::string& file, const std::string& text) const {
    WriteFile(files_ / file, ReadFile(files_ / file) + text);
  }

  void RemoveOwnCameras() const {
    std::filesystem::remove(files_ / "cam0/sensor.yaml");
    std::filesystem::remove(files_ / "cam1/sensor.yaml");
  }

  SequenceData Data() const { return files_.Open(options_).data(); }

  void ExpectCameras(size_t count) const {
    const Rig rig = Data().rig;
    ASSERT_EQ(rig.cameras.size(), count);
    for (size_t i = 0; i < count; ++i) {
      EXPECT_EQ(rig.cameras[i].model.distortion, Model(i).distortion);
      EXPECT_EQ(rig.cameras[i].model.intrinsics, Model(i).intrinsics);
      EXPECT_EQ(LensCoefficients(rig.cameras[i].model), LensCoefficients(Model(i)));
      EXPECT_LT((rig.cameras[i].T_i_c.R - Mount(i).R).norm(), 1e-12);
      EXPECT_LT((rig.cameras[i].T_i_c.p - Mount(i).p).norm(), 1e-12);
    }
  }

  const Camera& Model(size_t i) const { return rig_.cameras[i].model; }
  const Pose& Mount(size_t i) const { return rig_.cameras[i].T_i_c; }

  std::string VinsLens(size_t i, const std::string& type, const Lines& pinhole) const {
    return "%YAML:1.0\nmodel_type: " + type + "\nimage_width: 64\nimage_height: 48\n" +
           "projection_parameters:\n" + KeyedIntrinsics(Model(i), "  ", 0, pinhole) +
           "distortion_parameters:\n" +
           KeyedIntrinsics(Model(i), "  ", 4, {"k1", "k2", "p1", "p2"});
  }

  std::string CameraInfo(size_t i, const Pose& T_rectified_c) const {
    const Camera::Intrinsics& k = Model(i).intrinsics;
    return fmt::format(
        "image_width: 64\nimage_height: 48\ncamera_matrix: {{data: [{}, 0, {}, 0, {}, {}, 0, 0, "
        "1]}}\n"
        "distortion_model: plumb_bob\ndistortion_coefficients: {{data: {}}}\n"
        "rectification_matrix: {{data: {}}}\n"
        "projection_matrix: {{data: [40, 0, 32, {}, 0, 40, 24, 0, 0, 0, 1, 0]}}\n",
        k[0], k[2], k[1], k[3], ListOf(k.segment<4>(4)), ListOf(T_rectified_c.R),
        -40 * T_rectified_c.p.x());
  }

  SmallSequence files_;
  SequenceOptions options_;
  Rig rig_ = SmallSequence::MakeRig();
};

TEST_F(Dialects, EveryLensIsWrittenAndReadBack) {
  std::set<std::string> fingerprints;
  for (const Distortion distortion : AllDistortions()) {
    const std::array<double, 8> coefficients = {0.4, 0.6, 0.001, 0.002, 0.01, 0.9, 0.02, 0.03};
    SetLens(distortion, coefficients, rig_.cameras[1].model);
    const AslWriter writer(files_.folder(), rig_, false);
    ExpectCameras(2);
    EXPECT_TRUE(fingerprints.insert(Data().fingerprints.calibration).second);
  }
  ReplaceInFile(files_ / "cam1/sensor.yaml", "[0.4]", "[53]");
  EXPECT_THAT(RefusalOf([&] { Data(); }), Mentions("distortion_coefficients", "fov needs w"));
}

TEST_F(Dialects, Basalt) {
  std::string poses;
  std::string lenses;
  for (size_t i = 0; i < 2; ++i) {
    SetLens(Distortion::kDoubleSphere, std::array{-0.2, 0.55}, rig_.cameras[i].model);
    const Eigen::Quaterniond q(Mount(i).R);
    const Eigen::Vector3d& p = Mount(i).p;
    poses += fmt::format(R"({{"px":{},"py":{},"pz":{},"qx":{},"qy":{},"qz":{},"qw":{}}},)", p.x(),
                         p.y(), p.z(), q.x(), q.y(), q.z(), q.w());
    lenses += R"({"camera_type": "DS", "intrinsics": {)" +
              Replaced(KeyedIntrinsics(Model(i), "", 0, {"fx", "fy", "cx", "cy", "xi", "alpha"}),
                       "\n", ",") +
              "}},";
  }
  const double raw_mps2 = Data().imu[0].accel_mps2.z();
  Give("calib.json",
       "// Edited\n"
       R"({"value0": {"T_imu_cam": [)" +
           poses + R"(], "intrinsics": [)" + lenses +
           R"(], "resolution": [[64, 48], [64, 48]], "cam_time_offset_ns": -3000000,
      "calib_accel_bias": [0.1, 0.1, 0.1, 0, 0, 0, 0, 0, 0.01],
      "accel_noise_std": [0.01, 0.016, 0.01], "gyro_noise_std": [3e-4, 3e-4, 3e-4],
      "accel_bias_std": [1e-3, 1e-3, 1e-3], "gyro_bias_std": [1e-4, 1e-4, 1e-4]}})");
  ExpectCameras(2);
  EXPECT_EQ(Data().clock.offset_ns, -3'000'000);
  EXPECT_EQ(Data().rig.imu_noise.accel_density, 0.016);
  EXPECT_NEAR(Data().imu[0].accel_mps2.z(), 1.01 * raw_mps2, 1e-12);
}

TEST_F(Dialects, OrbSlam) {
  RemoveOwnCameras();
  const Lines keys = {"fx", "fy", "cx", "cy", "k1", "k2", "p1", "p2"};
  Give("orb.yaml", "%YAML:1.0\nCamera.type: \"PinHole\"\nCamera.width: 64\nCamera.height:48\n" +
                       KeyedIntrinsics(Model(0), "Camera1.", 0, keys) +
                       KeyedIntrinsics(Model(1), "Camera2.", 0, keys) +
                       "IMU.T_b_c1: " + OpenCvPose(Mount(0)) +
                       "Stereo.T_c1_c2: " + OpenCvPose(Mount(0).Inverse() * Mount(1)) +
                       "IMU.NoiseGyro: 1e-3\nIMU.NoiseAcc: 0.02\nIMU.GyroWalk: 1e-5\n");
  ExpectCameras(2);
  EXPECT_EQ(Data().rig.imu_noise.accel_density, 0.02);
  EXPECT_THAT(Joined(Data().warnings), Mentions("IMU.AccWalk", "missing"));
}

TEST_F(Dialects, OrbSlamGivesARectifiedPairTheFirstLens) {
  RemoveOwnCameras();
  const Lines keys = {"fx", "fy", "cx", "cy"};
  Give("orb.yaml", "Camera.type: Rectified\nCamera.width: 64\nCamera.height: 48\nStereo.b: 0.1\n" +
                       KeyedIntrinsics(Model(0), "Camera1.", 0, keys) +
                       KeyedIntrinsics(Model(1), "Camera2.", 0, keys) +
                       "IMU.T_b_c1: " + OpenCvPose(Mount(0)));
  SetLens(Distortion::kRadialTangential, {}, rig_.cameras[0].model);
  rig_.cameras[1] = {Model(0), Mount(0) * Pose{Eigen::Matrix3d::Identity(), {0.1, 0, 0}}};
  ExpectCameras(2);
}

TEST_F(Dialects, Okvis) {
  RemoveOwnCameras();
  std::string text = "%YAML:1.0\ncameras:\n";
  for (size_t i = 0; i < 2; ++i) {
    const Camera::Intrinsics& k = Model(i).intrinsics;
    Eigen::Matrix<double, 3, 4> T_i_c;
    T_i_c << Mount(i).R, Mount(i).p;
    text += fmt::format(
        "  - {{T_SC:\n     {},\n     image_dimension: [64, 48], distortion_coefficients: {},\n"
        "     distortion_type: radialtangential, focal_length: {}, principal_point: {}}}\n",
        ListOf(T_i_c), ListOf(k.segment<4>(4)), ListOf(k.head<2>()), ListOf(k.segment<2>(2)));
  }
  Give("okvis.yaml", text +
                         "imageDelay: 0.004\nimu_params: {sigma_g_c: 1e-3, sigma_a_c: 8e-3, "
                         "sigma_bg: 0.03, sigma_gw_c: 4e-6, sigma_aw_c: 4e-5}\n");
  ExpectCameras(2);
  EXPECT_EQ(Data().clock.offset_ns, -4'000'000);
  EXPECT_EQ(Data().rig.imu_noise.accel_density, 8e-3);
  EXPECT_EQ(Data().rig.imu_noise.gyro_walk, 4e-6);
}

TEST_F(Dialects, VinsMono) {
  RemoveOwnCameras();
  options_.cameras = CameraChoice::kMono;
  Give("vins.yaml", VinsLens(0, "PINHOLE", {"fx", "fy", "cx", "cy"}) +
                        "extrinsicRotation: " + OpenCvMatrix(Mount(0).R) +
                        "extrinsicTranslation: " + OpenCvMatrix(Mount(0).p) +
                        "acc_n: 0.1\ngyr_n: 0.01\nacc_w: 0.001\ngyr_w: 0.0001\ntd: 0.02\n"
                        "rolling_shutter: 1\nrolling_shutter_tr: 0.033\nestimate_extrinsic: 0\n");
  ExpectCameras(1);
  const SequenceData data = Data();
  EXPECT_EQ(data.clock.offset_ns, 20'000'000);
  EXPECT_EQ(data.rig.cameras[0].readout_s, 0.033);
  EXPECT_NEAR(data.rig.imu_noise.accel_density, 0.1 / std::sqrt(200), 1e-12);
  EXPECT_NEAR(data.rig.imu_noise.accel_walk, 0.001 / std::sqrt(200), 1e-12);
  ReplaceInFile(options_.calibration_files[0], "extrinsic: 0", "extrinsic: 2");
  EXPECT_THAT(RefusalOf([&] { Data(); }), Mentions("vins.yaml", "place on the rig"));
}

TEST_F(Dialects, VinsFusionWithImuUtils) {
  std::string text = "acc_n: 0.1\ngyr_n: 0.01\nacc_w: 0.001\ngyr_w: 0.0001\n";
  for (size_t i = 0; i < 2; ++i) {
    rig_.cameras[i].model.distortion = Distortion::kUnified;
    rig_.cameras[i].model.intrinsics[9] = 1.5;
    WriteFile(
        files_.parent() / fmt::format("mei{}.yaml", i),
        VinsLens(i, "MEI", {"gamma1", "gamma2", "u0", "v0"}) + "mirror_parameters: {xi: 1.5}");
    text += fmt::format("cam{0}_calib: mei{0}.yaml\nbody_T_cam{0}: {1}", i, OpenCvPose(Mount(i)));
  }
  Give("fusion.yaml", text);
  Give("allan.yaml",
       "type: IMU\nGyr:\n  avg-axis: {gyr_n: 0.002, gyr_w: 3e-5}\n"
       "Acc:\n  avg-axis: {acc_n: 0.03, acc_w: 4e-4}\n");
  ExpectCameras(2);
  EXPECT_NEAR(Data().rig.imu_noise.gyro_density, 0.002 / std::sqrt(200), 1e-12);
  std::filesystem::remove(files_.parent() / "mei1.yaml");
  EXPECT_THAT(RefusalOf([&] { Data(); }), Mentions("cam1_calib", "no file 'mei1.yaml'"));
}

TEST_F(Dialects, CameraInfoGivesLensesAndTheBaselineButNoExtrinsics) {
  const Pose T_rectified_0 = {ExpSo3({0.01, -0.02, 0.03})};
  const Pose T_rectified_1 = {ExpSo3({-0.02, 0.01, 0.01}), {0.11, 0, 0}};
  rig_.cameras[0].model.intrinsics[0] = 52;
  rig_.cameras[1].T_i_c = Mount(0) * T_rectified_0.Inverse() * T_rectified_1;
  Give("right.yaml", CameraInfo(1, T_rectified_1));
  Give("left.yaml", CameraInfo(0, T_rectified_0));
  std::filesystem::remove(files_ / "cam1/sensor.yaml");
  ExpectCameras(2);
  EXPECT_THAT(Joined(Data().warnings),
              Mentions("left.yaml: it lacks the place", "cam0/sensor.yaml"));
  RemoveOwnCameras();
  EXPECT_THAT(RefusalOf([&] { Data(); }), Mentions("left.yaml", "nothing gives its place"));
}

TEST_F(Dialects, ReadoutOffsetAndMaskAreWrittenReadAndFingerprinted) {
  std::set<std::string> fingerprints = {Data().fingerprints.calibration};
  const auto rewritten = [&] {
    const AslWriter writer(files_.folder(), rig_, false);
    EXPECT_TRUE(fingerprints.insert(Data().fingerprints.calibration).second);
    EXPECT_EQ(Joined(Data().warnings), "");
    return Data().rig.cameras.at(1);
  };
  RigCamera& camera = rig_.cameras[1];
  camera.readout_s = 0.024;
  EXPECT_DOUBLE_EQ(rewritten().readout_s, 0.024);
  camera.time_offset_s = -0.003;
  EXPECT_DOUBLE_EQ(rewritten().time_offset_s, -0.003);
  GreyImage mask = {64, 48, std::vector<uint8_t>(64 * 48, 255)};
  mask.pixels[70] = 0;
  camera.mask = std::make_shared<GreyImage>(mask);
  EXPECT_EQ(rewritten().mask->pixels, mask.pixels);

  ReplaceInFile(files_ / "cam1/sensor.yaml", "line_delay: 0.0005", "line_delay: 500000");
  EXPECT_DOUBLE_EQ(Data().rig.cameras[1].readout_s, 0.024);
  EXPECT_THAT(Joined(Data().warnings), Mentions("line_delay", "nanoseconds"));
}

TEST_F(Dialects, AMaskComesFromAKeyOrAFlagAndMustFit) {
  WriteFile(files_ / "cam0/hood.png", PngOf({64, 48, std::vector<uint8_t>(64 * 48, 1)}));
  Append("cam0/sensor.yaml", "mask: hood.png\n");
  EXPECT_EQ(Data().rig.cameras[0].mask->pixels[0], 255);
  options_.mask_files = {files_.parent() / "small.png"};
  WriteFile(options_.mask_files[0], PngOf({2, 2, {1, 1, 1, 1}}));
  EXPECT_THAT(RefusalOf([&] { Data(); }), Mentions("small.png", "2x2", "64x48"));
}

TEST_F(Dialects, ImuIntrinsicsOfKalibrAndOpenVinsAreUndone) {
  const SequenceData clean = Data();
  Eigen::Matrix3d scale;
  scale << 1.02, 0, 0, 0.01, 0.98, 0, -0.012, 0.008, 1.015;
  const Eigen::Matrix3d axes = ExpSo3({0.01, -0.02, 0.005});
  const Eigen::Matrix3d by_force = 1e-3 * scale;
  std::vector<ImuSample> raw = clean.imu;
  for (ImuSample& sample : raw) {
    sample.gyro_radps = scale * axes * sample.gyro_radps + by_force * axes * sample.accel_mps2;
    sample.accel_mps2 = scale.transpose() * sample.accel_mps2;
  }
  AslWriter(files_.folder(), rig_, false).WriteImu(raw);
  for (const std::string& keys :
       {fmt::format("  gyroscopes: {{M: {}, C_gyro_i: {}, A: {}}}\n  accelerometers: {{M: {}}}\n",
                    ListOf(scale), ListOf(axes), ListOf(by_force), ListOf(scale.transpose())),
        fmt::format("  Tw: {}\n  R_IMUtoGYRO: {}\n  Tg: {}\n  Ta: {}\n", ListOf(scale),
                    ListOf(axes), ListOf(by_force * axes), ListOf(scale.transpose()))}) {
    options_ = {};
    Give("seq/imu.yaml", KalibrImu(rig_.imu_noise) + keys);
    const SequenceData data = Data();
    EXPECT_LT((data.imu[7].gyro_radps - clean.imu[7].gyro_radps).norm(), 1e-12);
    EXPECT_LT((data.imu[7].accel_mps2 - clean.imu[7].accel_mps2).norm(), 1e-12);
    EXPECT_NE(data.fingerprints.calibration, clean.fingerprints.calibration);
  }
  options_ = {};
  EXPECT_LT((Data().imu[7].gyro_radps - clean.imu[7].gyro_radps).norm(), 1e-12)
      << "beside the data";
}

TEST_F(Dialects, AKeyThatMattersAndIsNotUsedIsNamed) {
  Append("cam0/sensor.yaml", "readout_time: 30\nuse_mask: false\n");
  Append("imu0/sensor.yaml", "time_offset: 0.01\nT_i_b: [1,0,0,0.1, 0,1,0,0, 0,0,1,0]\n");
  EXPECT_THAT(Joined(Data().warnings), Mentions("readout_time", "time_offset", "T_i_b"));
  EXPECT_EQ(Data().warnings.size(), 3);
}

TEST(RealCalibrations, OfEurocAgreeOnWhereAPointIsSeen) {
  RIVIO_REQUIRE_TEST_DATA();
  const SequenceSource source = FindSequences({TestDataFolder() / "real/V1_01_rest"}).at(0);
  const Rig own = Sequence(source, {}).data().rig;
  for (const char* name : {"basalt/euroc_ds_calib.json", "basalt/euroc_eucm_calib.json",
                           "camera_info/euroc_left.yaml", "camera_info/euroc_right.yaml",
                           "orbslam3/EuRoC.yaml", "vins-fusion/euroc_stereo_imu_config.yaml",
                           "vins-fusion/cam1_mei.yaml", "vins-mono/euroc_config.yaml"}) {
    SequenceOptions options;
    options.calibration_files = {TestDataFolder() / "files/calibration" / name};
    const Sequence sequence(source, options);
    EXPECT_THAT(sequence.data().calibration_files.at(0), Mentions(name));
    const auto pixel = [](const RigCamera& camera) {
      return camera.model.Project(camera.T_i_c.Inverse() * Eigen::Vector3d(1, -1.5, 3)).value();
    };
    for (size_t i = 0; i < 2; ++i) {
      EXPECT_LT((pixel(sequence.data().rig.cameras.at(i)) - pixel(own.cameras[i])).norm(), 8)
          << name;
    }
  }
}

}  // namespace
}  // namespace rivio
