#include <fmt/format.h>

#include <Eigen/Geometry>

#include "dataset/fixtures/bag_fixtures.h"
#include "dataset/frames/camera_images.h"
#include "dataset/trajectories/ground_truth.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

using namespace test;

constexpr int64_t kBagStartNs = SmallSequence::kFirstFrameNs;

std::string PoseFields(const Pose& T, const char* position, const char* rotation) {
  const Eigen::Quaterniond q(T.R);
  return fmt::format(
      R"({{"{}": {{"x": {}, "y": {}, "z": {}}}, "{}": {{"x": {}, "y": {}, "z": {}, "w": {}}}}})",
      position, T.p.x(), T.p.y(), T.p.z(), rotation, q.x(), q.y(), q.z(), q.w());
}

std::string TransformFields(const std::string& parent, const std::string& child, const Pose& T) {
  return fmt::format(R"("frame": "{}", "child_frame_id": "{}", "transform": {})", parent, child,
                     PoseFields(T, "translation", "rotation"));
}

std::string StaticTransform(const std::string& parent, const std::string& child, const Pose& T) {
  return Message("/tf_static", "tf2_msgs/TFMessage", kBagStartNs,
                 R"("transforms": [{)" + TransformFields(parent, child, T) + "}]");
}

class Topics : public testing::TestWithParam<std::string> {
 protected:
  Topics() {
    WriteFile(folder_ / "camchain-imucam.yaml", KalibrChain(rig_));
    WriteFile(folder_ / "imu.yaml", KalibrImu(rig_.imu_noise));
  }

  /// Repeats the messages that hold `from`, with `to` in its place.
  void Repeat(const std::string& from, const std::string& to) {
    for (const std::string& message : Lines(messages_)) {
      if (message.find(from) != std::string::npos) messages_.push_back(Replaced(message, from, to));
    }
  }

  SequenceSource Write() const {
    WriteBag(bag_, messages_);
    return FindSequences({bag_}).at(0);
  }

  SmallSequence files_;
  Rig rig_ = SmallSequence::MakeRig();
  Lines messages_ = MessagesOf(files_ / "");
  TemporaryFolder folder_;
  std::filesystem::path bag_ = folder_ / ("a." + GetParam());
  SequenceOptions options_;
};

TEST_P(Topics, AreChosenByFlagThenCalibrationAndOtherwiseListed) {
  Repeat("/cam0/image_raw", "/color/image");
  Repeat("\"/imu0\"", "\"/fcu/imu\"");
  const SequenceSource source = Write();
  Warnings warnings;
  EXPECT_THAT(Joined(DiagnoseSequence(source, options_, warnings)),
              Mentions("/fcu/imu, /imu0", "--topics imu=", "/cam1/image_raw, /color/image",
                       "--topics cam0="));
  ReplaceInFile(folder_ / "imu.yaml", "imu0:\n", "imu0:\n  rostopic: imu0\n");
  ReplaceInFile(folder_ / "camchain-imucam.yaml", "cam0:\n",
                "cam0:\n  rostopic: /cam0/image_raw\n");
  EXPECT_EQ(Sequence(source, options_).data().rig.cameras.size(), 2);
  ReplaceInFile(folder_ / "camchain-imucam.yaml", "cam1:\n",
                "cam1:\n  rostopic: /cam1/image_raw\n");
  options_.topics.cam0 = "/cam1/image_raw";
  ImageFrame frame;
  Sequence(source, options_).LoadFrame(3, frame);
  EXPECT_EQ(frame.images[0].pixels, SmallSequence::MakeImage(3, 1).pixels);
  options_.topics.imu = "/imu1";
  EXPECT_THAT(RefusalOf([&] { Sequence(source, options_); }),
              Mentions("'/imu1'", "/fcu/imu, /imu0"));
}

TEST_P(Topics, OfDepthAreNoCamerasAndTwoHalvesMakeAnImu) {
  messages_.push_back(
      Message("/depth/image", "sensor_msgs/Image", kBagStartNs,
              R"("encoding": "mono16", "width": 1, "height": 1, "step": 2, "data": [0, 1])"));
  std::erase_if(messages_,
                [](const std::string& each) { return each.find("/imu0") != std::string::npos; });
  const std::vector<ImuSample> clean = files_.Open().data().imu;
  for (size_t i = 0; i < clean.size(); ++i) {
    const auto add = [&](const char* topic, const char* field, const Eigen::Vector3d& v) {
      messages_.push_back(Message(
          topic, "sensor_msgs/Imu", clean[i].t_ns,
          fmt::format(R"("{}": {{"x": {}, "y": {}, "z": {}}})", field, v.x(), v.y(), v.z())));
    };
    add("/gyro/sample", "angular_velocity", clean[i].gyro_radps);
    if (i % 3 == 0) add("/accel/sample", "linear_acceleration", clean[i].accel_mps2);
  }
  const SequenceData data = Sequence(Write(), options_).data();
  EXPECT_EQ(Joined(data.warnings), "");
  EXPECT_EQ(data.rig.cameras.size(), 2);
  EXPECT_EQ(data.imu.at(100).gyro_radps, clean[100].gyro_radps);
  EXPECT_LT((data.imu[100].accel_mps2 - clean[100].accel_mps2).norm(), 2e-4);
}

TEST_P(Topics, OfAnImuLackTheReadingsThatTheyMarkAsAbsent) {
  const std::vector<ImuSample> clean = files_.Open().data().imu;
  for (size_t i = 0; i < 50; ++i) {
    messages_.push_back(Message(
        "/attitude", "sensor_msgs/Imu", clean[i].t_ns,
        R"("angular_velocity": {"x": 5, "y": 5, "z": 5}, "linear_acceleration": {"x": 5, "y": 5, "z": 5},)"
        R"("linear_acceleration_covariance": [-1, 0, 0, 0, 0, 0, 0, 0, 0])"));
  }
  EXPECT_EQ(Sequence(Write(), options_).data().imu.at(10).accel_mps2, clean[10].accel_mps2);
}

TEST_P(Topics, OfCompressedMosaicsLeaveNoPattern) {
  const GreyImage mosaic = {4, 2, {200, 100, 200, 100, 100, 40, 100, 40}};
  const std::string png = PngOf(mosaic);
  const std::vector<uint8_t> bytes(png.begin(), png.end());
  const auto pixels_of = [&](const char* format) {
    messages_ = {
        Message("/cam0/compressed", "sensor_msgs/CompressedImage", kBagStartNs,
                fmt::format(R"("format": "{}", "data": [{}])", format, fmt::join(bytes, ",")))};
    Warnings warnings;
    const dataset::CameraImages camera(
        dataset::OpenRecording(Write(), options_)->OpenCamera(0, warnings), nullptr, warnings);
    GreyImage image;
    camera.Load(0, 0, image);
    return image.pixels;
  };
  EXPECT_THAT(pixels_of("bayer_rggb8; png compressed "),
              testing::AllOf(testing::SizeIs(8), testing::Each(110)));
  EXPECT_EQ(pixels_of("bayer_rggb8; png compressed mono8"), mosaic.pixels);
}

TEST_P(Topics, OfSatelliteFixesMayLackAFixOrAnAltitude) {
  const auto trajectory_at = [&](const char* altitude) {
    messages_.clear();
    for (int i = 0; i < 5; ++i) {
      messages_.push_back(Message(
          "/fix", "sensor_msgs/NavSatFix", kBagStartNs + i * 1'000'000'000LL,
          fmt::format(
              R"("status": {{"status": {}}}, "latitude": {}, "longitude": 8, "altitude": {})",
              i == 2 ? -1 : 0, 47 + 1e-4 * i, altitude)));
    }
    WriteBag(bag_, messages_);
    return ReadTrajectory(bag_).trajectory;
  };
  const Trajectory whole = trajectory_at("400.0");
  EXPECT_EQ(whole.poses.size(), 4);
  EXPECT_TRUE(whole.has_heights);
  const Trajectory level = trajectory_at("NaN");
  ASSERT_EQ(level.poses.size(), 4);
  EXPECT_FALSE(level.has_heights);
  EXPECT_NEAR((level.poses[3].T_w_i.p - level.poses[0].T_w_i.p).norm(), 44.47, 0.01);
}

TEST_P(Topics, OfCameraInfoAndStaticTransformsCalibrateTheRig) {
  std::filesystem::remove(folder_ / "camchain-imucam.yaml");
  const Pose T_base_i = {ExpSo3({0.3, 0.2, -1}), {0.1, 0.2, 0.3}};
  messages_.push_back(StaticTransform("base", "/imu0", T_base_i));
  for (size_t i = 0; i < 2; ++i) {
    const double* k = rig_.cameras[i].model.intrinsics.data();
    messages_.push_back(
        StaticTransform("base", fmt::format("cam{}", i), T_base_i * rig_.cameras[i].T_i_c));
    messages_.push_back(Message(
        fmt::format("/cam{}/camera_info", i), "sensor_msgs/CameraInfo", kBagStartNs,
        fmt::format(R"("width": 64, "height": 48, "distortion_model": "plumb_bob", "d": [{}, 0], )"
                    R"("k": [{}, 0, {}, 0, {}, {}, 0, 0, 1])",
                    fmt::join(k + 4, k + 8, ", "), k[0], k[2], k[1], k[3])));
  }
  const Rig rig = Sequence(Write(), options_).data().rig;
  for (size_t i = 0; i < 2; ++i) {
    EXPECT_EQ(rig.cameras.at(i).model.intrinsics, rig_.cameras[i].model.intrinsics);
    EXPECT_LT((rig.cameras[i].T_i_c.R - rig_.cameras[i].T_i_c.R).norm(), 1e-12);
    EXPECT_LT((rig.cameras[i].T_i_c.p - rig_.cameras[i].T_i_c.p).norm(), 1e-12);
  }
}

TEST_P(Topics, OfOdometryGiveTheirCovariancesInTimeOrderWithTheOrientationFirst) {
  for (const int t_ns : {2, 1}) {
    std::vector<int> numbers(36);
    for (int i = 0; i < 36; ++i) numbers[i] = 100 * t_ns + i;
    const std::string pose = PoseFields({ExpSo3({0, 0, 0.1 * t_ns})}, "position", "orientation");
    messages_.push_back(Message("/odom", "nav_msgs/Odometry", kBagStartNs + t_ns,
                                fmt::format(R"("pose": {{"pose": {}, "covariance": [{}]}})", pose,
                                            fmt::join(numbers, ", "))));
  }
  Write();
  TrajectoryHints hints;
  hints.covariances = true;
  const TrajectoryFile file = ReadTrajectory(bag_.string() + ":/odom", hints);
  ASSERT_EQ(file.covariances.size(), 2);
  EXPECT_EQ(file.covariance_frame, CovarianceFrame::kWorld);
  EXPECT_EQ(file.covariances[0](0, 0), 100 + 21);
  EXPECT_EQ(file.covariances[1](3, 2), 200 + 5);
}

TEST_P(Topics, OfEveryKindOfPoseAreTrajectories) {
  const Pose T_i_marker = {ExpSo3({0, 0.5, 0}), {0.1, 0, 0.2}};
  const Pose T_w_i = {ExpSo3({0.1, 0.2, 0.3}), {1, 2, 3}};
  std::erase_if(messages_, [](const std::string& each) {
    return each.find("/groundtruth") != std::string::npos;
  });
  messages_.push_back(StaticTransform("imu0", "marker", T_i_marker));
  for (const Pose& T : {Pose(), T_w_i}) {
    const int64_t t_ns = kBagStartNs + static_cast<int64_t>(T.p.x());
    const std::string pose =
        R"("pose": {"pose": )" + PoseFields(T, "position", "orientation") + "}";
    messages_.push_back(Message("/odom", "nav_msgs/Odometry", t_ns, pose));
    messages_.push_back(Message("/amcl", "geometry_msgs/PoseWithCovarianceStamped", t_ns, pose));
    messages_.push_back(Message("/vicon/rig", "geometry_msgs/TransformStamped", t_ns,
                                TransformFields("world", "marker", T * T_i_marker)));
    messages_.push_back(Message("/tf", "tf2_msgs/TFMessage", t_ns,
                                fmt::format(R"("transforms": [{{"stamp_ns": {}, {}}}])", t_ns,
                                            TransformFields("map", "base", T))));
    messages_.push_back(Message("/prism", "geometry_msgs/PointStamped", t_ns,
                                R"("point": {"x": 1, "y": 2, "z": 3})"));
  }
  const Pose T_base_lens = {T_w_i.R, {0.1, 0.2, 0.3}};
  messages_.push_back(StaticTransform("base", "lens", T_base_lens));
  const GroundTruth truth = LoadGroundTruth(Write()).value();
  const Pose chained = ReadTrajectory(bag_.string() + ":/tf:map.lens").trajectory.poses.at(1).T_w_i;
  EXPECT_LT((chained.p - (T_w_i * T_base_lens).p).norm(), 1e-9);
  EXPECT_EQ(truth.source, "/vicon/rig");
  EXPECT_LT((truth.trajectory.poses.at(1).T_w_i.p - T_w_i.p).norm(), 1e-12);
  for (const std::string topic : {"/odom", "amcl", "/tf", "/tf:map.base", "/prism"}) {
    const Trajectory read = ReadTrajectory(bag_.string() + ":" + topic).trajectory;
    EXPECT_EQ(read.poses.at(1).t_ns, kBagStartNs + 1) << topic;
    EXPECT_EQ(read.poses[1].T_w_i.p, T_w_i.p) << topic;
    EXPECT_EQ(read.has_orientations && read.poses[1].T_w_i.R.isApprox(T_w_i.R), topic != "/prism");
  }
  EXPECT_THAT(RefusalOf([&] { ReadTrajectory(bag_); }), Mentions("/amcl, /odom", "FILE:TOPIC"));
}

INSTANTIATE_TEST_SUITE_P(Bags, Topics, testing::Values("bag", "mcap"));

TEST(RealBags, HaveImagesThatDecode) {
  RIVIO_REQUIRE_TEST_DATA();
  for (const auto& [bag, topic] : std::initializer_list<std::pair<const char*, const char*>>{
           {"realsense_lz4.bag", ""},
           {"pi_camera.bag", ""},
           {"spot_raw.bag", "/spot/camera/hand_color/image"},
           {"spot_compressed.bag", "/spot/camera/frontleft/image"}}) {
    SequenceOptions options;
    options.topics.cam0 = topic;
    const SequenceSource source = FindSequences({TestDataFolder() / "files/bags" / bag}).at(0);
    Warnings warnings;
    const dataset::CameraImages images(
        dataset::OpenRecording(source, options)->OpenCamera(0, warnings), nullptr, warnings);
    GreyImage image;
    EXPECT_EQ(images.Load(0, 0, image), std::nullopt) << bag;
    EXPECT_GE(image.width, 400) << bag;
  }
}

}  // namespace
}  // namespace rivio
