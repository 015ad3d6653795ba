#include <fmt/core.h>

#include "dataset/fixtures/input_fixtures.h"
#include "dataset/formats/asl/asl_writer.h"
#include "dataset/input_limits.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

using namespace test;

class Calibrated : public testing::Test {
 protected:
  void ExpectRig(const Rig& expected = SmallSequence::MakeRig()) const {
    const Rig rig = files_.Open(options_).data().rig;
    ASSERT_EQ(rig.cameras.size(), expected.cameras.size());
    for (size_t i = 0; i < rig.cameras.size(); ++i) {
      EXPECT_EQ(rig.cameras[i].model.intrinsics, expected.cameras[i].model.intrinsics);
      EXPECT_EQ(rig.cameras[i].model.distortion, expected.cameras[i].model.distortion);
      EXPECT_LT((rig.cameras[i].T_i_c.R - expected.cameras[i].T_i_c.R).norm(), 1e-14);
      EXPECT_LT((rig.cameras[i].T_i_c.p - expected.cameras[i].T_i_c.p).norm(), 1e-14);
    }
    EXPECT_EQ(rig.imu_noise.gyro_density, expected.imu_noise.gyro_density);
    EXPECT_EQ(rig.imu_noise.accel_walk, expected.imu_noise.accel_walk);
  }

  void RemoveSensorFiles() const {
    for (const std::string sensor : {"cam0", "cam1", "imu0"}) {
      std::filesystem::remove(files_ / (sensor + "/sensor.yaml"));
    }
  }

  std::string RefusalOfCamera(const std::string& text) const {
    WriteFile(camera_file_, text);
    return RefusalOf([&] { files_.Open(options_); });
  }

  std::string WithTransform(const std::string& numbers) const {
    const size_t start = clean_.find("data: [");
    return clean_.substr(0, start) + "data: [" + numbers + clean_.substr(clean_.find(']', start));
  }

  SmallSequence files_;
  SequenceOptions options_;
  std::filesystem::path camera_file_ = files_ / "cam0/sensor.yaml";
  std::string clean_ = ReadFile(camera_file_);
};

TEST_F(Calibrated, InEveryDialectOfYaml) {
  const std::string opencv =
      Replaced(Replaced(clean_, "T_BS:", "T_BS: !!opencv-matrix\n  dt: d"), "intrinsics: [",
               "intrinsics: !!opencv-matrix\n  rows: 1\n  cols: 4\n  dt: d\n  data: [");
  for (const std::string& text :
       {"%YAML:1.0\n" + clean_, "%YAML:1.0\n---\n" + opencv,
        "\xEF\xBB\xBF%YAML 1.2\n---\n" + clean_,
        "# caf\xE9\n" + Replaced(clean_, "]\n", "] # [note]\r\n"), Replaced(clean_, "\n", "\r"),
        AsUtf16("%YAML:1.0\n" + clean_, false, true), Replaced(clean_, "  ", "\t"),
        Replaced(clean_, ": ", ":\xC2\xA0"),
        Replaced(clean_, "radial-tangential", "\"Plumb_Bob\"")}) {
    SCOPED_TRACE(text);
    WriteFile(camera_file_, text);
    ExpectRig();
  }
}

TEST_F(Calibrated, ByKalibrFilesBesideTheData) {
  RemoveSensorFiles();
  const Rig rig = SmallSequence::MakeRig();
  for (const auto& folder :
       {files_.parent(), files_.folder() / "dso", files_.folder(), files_ / ""}) {
    WriteFile(folder / "camchain-imucam.yaml", KalibrChain(rig));
    WriteFile(folder / "camchain.yaml", "cam0: {}");
    WriteFile(folder / "imu.yaml", KalibrImu(rig.imu_noise));
    ExpectRig();
    EXPECT_THAT(files_.Open().data().calibration_files.at(0),
                Mentions((folder / "camchain-imucam.yaml").string()));
  }
  WriteFile(files_ / "camchain-imucam-2.yaml", KalibrChain(rig));
  EXPECT_THAT(RefusalOf([&] { files_.Open(); }), Mentions("both calibrate", "--calibration"));
}

TEST_F(Calibrated, ByGivenFilesBeforeItsOwn) {
  Rig rig = SmallSequence::MakeRig();
  rig.cameras[0].model.distortion = Distortion::kEquidistant;
  rig.cameras[1].model.intrinsics[0] = 55;
  rig.imu_noise.gyro_density = 0.5;
  options_.calibration_files = {files_.parent() / "b.yaml", files_.parent() / "a.yaml"};
  WriteFile(options_.calibration_files[0], KalibrImu(rig.imu_noise));
  WriteFile(options_.calibration_files[1], KalibrChain(rig));
  WriteFile(camera_file_, "[ broken, and not needed");
  ExpectRig(rig);

  rig.cameras[1].model.intrinsics[8] = 0.01;
  const AslWriter writer(files_.parent() / "other", rig, false);
  options_.calibration_files.clear();
  for (const std::string sensor : {"cam1", "imu0", "cam0"}) {
    options_.calibration_files.push_back(files_.parent() / "other/mav0" / sensor / "sensor.yaml");
  }
  ExpectRig(rig);
}

TEST_F(Calibrated, AndSaysSoWhenAChainIsPassedOver) {
  WriteFile(files_.folder() / "camchain-imucam.yaml", KalibrChain(SmallSequence::MakeRig()));
  EXPECT_THAT(Joined(files_.Open().data().warnings), Mentions("camchain-imucam.yaml: not used"));
}

TEST_F(Calibrated, WithAnImuAwayFromTheBodyFrame) {
  const Pose T_b_i = {ExpSo3({0, 0, 90 / kDegreesPerRadian}), {0.1, 0.2, 0.3}};
  Rig in_body = SmallSequence::MakeRig();
  for (RigCamera& camera : in_body.cameras) camera.T_i_c = T_b_i * camera.T_i_c;
  const AslWriter writer(files_.folder(), in_body, false);
  ReplaceInFile(files_ / "imu0/sensor.yaml",
                "[1, 0, 0, 0,\n         0, 1, 0, 0,\n         0, 0, 1, 0,",
                "[0, -1, 0, 0.1, 1, 0, 0, 0.2, 0, 0, 1, 0.3,");
  ExpectRig();
  // Kalibr's transforms are to the IMU already.
  options_.calibration_files = {files_.parent() / "chain.yaml"};
  WriteFile(options_.calibration_files[0], KalibrChain(SmallSequence::MakeRig()));
  ExpectRig();
}

TEST_F(Calibrated, WithADeclaredTimeShiftOfEitherSign) {
  const std::vector<FrameInfo> clean = files_.Open().data().frames;
  for (const int64_t shift_ns : {-170'000'000, 230'000'001}) {
    const SmallSequence shifted("shifted", shift_ns);
    SequenceOptions chain;
    chain.calibration_files = {shifted.parent() / "chain.yaml"};
    WriteFile(chain.calibration_files[0],
              KalibrChain(SmallSequence::MakeRig(), 1e-9 * static_cast<double>(shift_ns)));
    for (const SequenceOptions& options : {SequenceOptions(), chain}) {
      const Sequence sequence = shifted.Open(options);
      EXPECT_EQ(sequence.data().clock.offset_ns, shift_ns);
      ImageFrame frame;
      EXPECT_EQ(Joined(sequence.LoadFrame(7, frame)), "");
      EXPECT_EQ(frame.t_ns, clean[7].t_ns);
      EXPECT_EQ(frame.images[1].pixels, SmallSequence::MakeImage(7, 1).pixels);
    }
  }
}

TEST_F(Calibrated, WithoutGuessingAtAnUnknownShiftKey) {
  WriteFile(camera_file_, clean_ + "time_offset: 0.02\n");
  const Sequence sequence = files_.Open();
  EXPECT_EQ(sequence.data().clock.offset_ns, 0);
  EXPECT_THAT(Joined(sequence.data().warnings), Mentions("time_offset", "timeshift_cam_imu"));
}

TEST_F(Calibrated, WithStatedDefaultsForMissingNoise) {
  std::filesystem::remove(files_ / "imu0/sensor.yaml");
  const Sequence sequence = files_.Open();
  EXPECT_TRUE(sequence.data().default_imu_noise);
  EXPECT_EQ(sequence.data().rig.imu_noise.gyro_density, ImuNoise().gyro_density);
  EXPECT_THAT(Joined(sequence.data().warnings), Mentions("no IMU noise", "0.0002"));
}

TEST_F(Calibrated, OrRefusedWithFileKeyFoundAndExpected) {
  EXPECT_THAT(RefusalOfCamera(Replaced(clean_, "[64, 48]", "[752, 480]")),
              Mentions(".png", "64x48", "resolution", "cam0/sensor.yaml", "752x480"));
  EXPECT_THAT(RefusalOfCamera(Replaced(clean_, "pinhole", "ocam")),
              Mentions("cam0/sensor.yaml:10: camera_model", "expected pinhole", "'ocam'"));
  EXPECT_THAT(RefusalOfCamera(Replaced(clean_, "radial-tangential", "division")),
              Mentions("distortion_model", "equidistant", "'division'"));
  EXPECT_THAT(RefusalOfCamera(WithTransform("1.02,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1")),
              Mentions("T_BS", "rigid", "determinant 1.02"));
  EXPECT_THAT(RefusalOfCamera(WithTransform("-1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1")),
              Mentions("determinant -1"));
  EXPECT_THAT(RefusalOfCamera(WithTransform("1,0,0,0, 0,1,0,0, 0,0,1,0, 0.1,0,0,1")),
              Mentions("transposed"));
  EXPECT_THAT(RefusalOfCamera(WithTransform("1,0,0,65, 0,1,0,0, 0,0,1,0, 0,0,0,1")),
              Mentions("metres"));
  EXPECT_THAT(RefusalOfCamera(Replaced(clean_, "49.5", ".nan")), Mentions("intrinsics", "'.nan'"));
  EXPECT_THAT(RefusalOfCamera(Replaced(clean_, "49.5", "49,5")),
              Mentions("expected 4 numbers, found 5"));
  EXPECT_THAT(RefusalOfCamera(Replaced(clean_, "resolution", "size")),
              Mentions("resolution", "missing"));
  EXPECT_THAT(RefusalOfCamera(clean_ + "resolution: [64, 48]\n"),
              Mentions("'resolution' is given twice"));
  EXPECT_THAT(RefusalOfCamera(""), Mentions("empty"));
}

TEST_F(Calibrated, OrRefusedPastTheLimitsOfYaml) {
  EXPECT_THAT(RefusalOfCamera(clean_ + "a: " + std::string(40, '[') + std::string(40, ']')),
              Mentions("32 levels"));
  std::string aliases = clean_ + "a0: &a0 [1]\n";
  for (int i = 1; i < 40; ++i) aliases += fmt::format("a{0}: &a{0} [*a{1}, *a{1}]\n", i, i - 1);
  EXPECT_THAT(RefusalOfCamera(aliases), Mentions("aliases", "512 KiB"));
  EXPECT_THAT(RefusalOfCamera(std::string(dataset::kMaxYamlBytes + 1, '\n')), Mentions("256 KiB"));
}

}  // namespace
}  // namespace rivio
