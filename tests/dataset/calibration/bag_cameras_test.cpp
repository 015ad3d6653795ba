// Which calibration goes with a bag's images, and what becomes of it if those were processed.

#include <fmt/format.h>

#include "dataset/fixtures/bag_fixtures.h"

namespace rivio {
namespace {

using namespace test;

class BagCameras : public testing::Test {
 protected:
  void Rename(const std::string& from, const std::string& to) {
    for (std::string& message : messages_) {
      if (message.find(from) != std::string::npos) message = Replaced(message, from, to);
    }
  }

  /// One entry of a chain, whose focal length and place tell its number.
  static std::string ChainEntry(int number, const std::string& place) {
    return fmt::format(
        "cam{0}:\n  intrinsics: [5{0}, 50, 32, 24]\n  distortion_model: none\n"
        "  resolution: [64, 48]\n  rostopic: /cam{0}/image_raw\n  {1}\n",
        number, place);
  }

  void WriteChain(int cameras, bool linked) const {
    std::string text;
    for (int i = 0; i < cameras; ++i) {
      const bool link = linked && i > 0;
      text += ChainEntry(i, fmt::format("{}: [1, 0, 0, -0.{}, 0, 1, 0, 0, 0, 0, 1, 0]",
                                        link ? "T_cn_cnm1" : "T_cam_imu", link ? 1 : i));
    }
    WriteFile(folder_ / "camchain.yaml", text);
  }

  void ExpectEntries(const std::vector<int>& numbers) const {
    const Rig rig = Open().data().rig;
    ASSERT_EQ(rig.cameras.size(), numbers.size());
    for (size_t i = 0; i < numbers.size(); ++i) {
      EXPECT_EQ(rig.cameras[i].model.intrinsics[0], 50 + numbers[i]);
      EXPECT_NEAR(rig.cameras[i].T_i_c.p.x(), 0.1 * numbers[i], 1e-12);
    }
  }

  /// Adds cam0's CameraInfo, and a transform that puts it at the IMU.
  void AddInfo(const std::string& fields) {
    options_.cameras = CameraChoice::kMono;
    messages_.push_back(Message("/cam0/camera_info", "sensor_msgs/CameraInfo",
                                SmallSequence::kFirstFrameNs, fields));
    messages_.push_back(Message("/tf_static", "tf2_msgs/TFMessage", SmallSequence::kFirstFrameNs,
                                R"("transforms": [{"frame": "imu0", "child_frame_id": "cam0", )"
                                R"("transform": {"translation": {"x": 0, "y": 0, "z": 0}, )"
                                R"("rotation": {"x": 0, "y": 0, "z": 0, "w": 1}}}])"));
  }

  Sequence Open() const {
    WriteBag(folder_ / "a.bag", messages_);
    return {FindSequences({folder_ / "a.bag"}).at(0), options_};
  }

  SmallSequence files_;
  Lines messages_ = MessagesOf(files_ / "");
  TemporaryFolder folder_;
  SequenceOptions options_;
};

TEST_F(BagCameras, GetTheEntriesThatNameTheirTopics) {
  WriteChain(4, false);
  options_.topics.cam0 = "/cam1/image_raw";
  options_.topics.cam1 = "/cam0/image_raw";
  ExpectEntries({1, 0});
  options_.topics.cam1 = "";
  ExpectEntries({1});
  Rename("/cam0/image_raw", "/cam2/image_mono");
  Rename("/cam1/image_raw", "/cam3/image_mono");
  options_.topics.cam0 = "/cam2/image_mono";
  options_.topics.cam1 = "/cam3/image_mono";
  ExpectEntries({2, 3});
  WriteChain(4, true);
  ExpectEntries({2, 3});
}

TEST_F(BagCameras, DoNotGetAnotherCamerasEntry) {
  WriteChain(1, false);
  options_.topics.cam0 = "/cam1/image_raw";
  EXPECT_THAT(RefusalOf([&] { Open(); }),
              Mentions("cam0.rostopic", "'/cam0/image_raw'", "'/cam1/image_raw'"));
}

TEST_F(BagCameras, ThatAreRectifiedGetTheProjectionAndAreTurned) {
  const std::string fields =
      R"("width": 64, "height": 48, "distortion_model": "plumb_bob", "d": [-0.2, 0.1, 0, 0, 0], )"
      R"("k": [50, 0, 31, 0, 50, 23, 0, 0, 1], "r": [0.96, -0.28, 0, 0.28, 0.96, 0, 0, 0, 1], )"
      R"("p": [40, 0, 32, 0, 0, 41, 24, 0, 0, 0, 1, 0])";
  const auto expect_view = [&](double focal_px) {
    const RigCamera camera = Open().data().rig.cameras.at(0);
    Camera::Intrinsics expected = Camera::Intrinsics::Zero();
    expected.head<4>() << focal_px, 41, 32, 24;
    EXPECT_EQ(camera.model.intrinsics, expected);
    EXPECT_NEAR(camera.T_i_c.R(0, 1), 0.28, 1e-12);
  };
  AddInfo(fields);
  const RigCamera raw = Open().data().rig.cameras.at(0);
  EXPECT_EQ(raw.model.intrinsics[4], -0.2);
  EXPECT_TRUE(raw.T_i_c.R.isIdentity());
  Rename("/image_raw", "/image_rect");
  expect_view(40);
  options_.calibration_files = {folder_ / "left.yaml"};
  WriteFile(folder_ / "left.yaml", "{" + Replaced(fields, "[40,", "[42,") + "}");
  expect_view(42);
  // A chain that was made from these very images is not turned again.
  WriteFile(folder_ / "camchain.yaml",
            Replaced(ChainEntry(0, "T_imu_cam: [0.96, 0.28, 0, 0, -0.28, 0.96, 0, 0, 0, 0, 1, 0]"),
                     "image_raw", "image_rect"));
  expect_view(42);
}

TEST_F(BagCameras, ThatAreBinnedOrCroppedAreSoOnlyOnce) {
  const Lines images = messages_;
  const std::string whole = R"("k": [100, 0, 62, 0, 102, 46, 0, 0, 1], )";
  const std::string binned = R"("k": [50, 0, 31, 0, 51, 23, 0, 0, 1], )";
  const std::string large = R"("width": 128, "height": 96, "binning_x": 2, "binning_y": 2)";
  const std::string small = R"("width": 64, "height": 48, "binning_x": 2, "binning_y": 2)";
  const std::string cropped =
      R"("k": [100, 0, 82, 0, 102, 56, 0, 0, 1], "width": 160, "height": 120, "binning_x": 2, )"
      R"("binning_y": 2, "roi": {"x_offset": 20, "y_offset": 10, "width": 128, "height": 96})";
  for (const std::string& fields :
       {whole + large, binned + large, whole + small, binned + small, cropped}) {
    messages_ = images;
    AddInfo(fields);
    EXPECT_EQ(Open().data().rig.cameras.at(0).model.intrinsics.head<4>().eval(),
              Eigen::Vector4d(50, 51, 31, 23))
        << fields;
  }
}

TEST_F(BagCameras, NameTheirImagesAsConvertDoes) {
  WriteChain(2, false);
  EXPECT_EQ(Open().ImageFile(0, 1), fmt::format("cam1/data/{}.png", SmallSequence::kFirstFrameNs));
}

}  // namespace
}  // namespace rivio
