#include "rivio/dataset/sequence.h"

#include <fmt/core.h>

#include "dataset/fixtures/input_fixtures.h"
#include "dataset/formats/asl/asl_writer.h"

namespace rivio {
namespace {

using namespace test;

class AslFolder : public testing::Test {
 protected:
  SequenceData Data() const { return files_.Open(options_).data(); }

  std::string Refusal() const {
    return RefusalOf([&] { files_.Open(options_); });
  }

  void EraseRows(const std::string& table, int first, int count) const {
    EditLines(files_ / table, [&](Lines& lines) {
      lines.erase(lines.begin() + 1 + first, lines.begin() + 1 + first + count);
    });
  }

  void ShiftStamps(const std::string& table, int64_t shift_ns) const {
    EditCells(files_ / table,
              [&](Lines& cells) { cells[0] = std::to_string(std::stoll(cells[0]) + shift_ns); });
  }

  void RewriteImages(const std::function<std::string(const GreyImage&)>& encode) const {
    for (size_t i = 0; i < 2 * SmallSequence::kFrames; ++i) {
      WriteFile(files_.ImageFile(i / 2, i % 2), encode(SmallSequence::MakeImage(i / 2, i % 2)));
    }
  }

  static constexpr int64_t kFirstNs = SmallSequence::kFirstFrameNs;
  SmallSequence files_;
  SequenceOptions options_;
};

TEST_F(AslFolder, ReadsBackWhatWasWritten) {
  const Sequence sequence = files_.Open();
  const SequenceData& data = sequence.data();
  EXPECT_EQ(Joined(data.warnings), "");
  EXPECT_EQ(data.imu.size(), 600);
  EXPECT_EQ(data.frames_asked, 20);
  EXPECT_EQ(data.rig.cameras.at(1).T_i_c.R, SmallSequence::MakeRig().cameras[1].T_i_c.R);
  ImageFrame frame;
  EXPECT_EQ(Joined(sequence.LoadFrame(3, frame)), "");
  EXPECT_EQ(frame.t_ns, kFirstNs + 150'000'000);
  EXPECT_EQ(frame.images[1].pixels, SmallSequence::MakeImage(3, 1).pixels);
  EXPECT_FALSE(data.simulated);
  const AslWriter writer(files_.folder(), data.rig, true);
  EXPECT_TRUE(Data().simulated);
}

TEST_F(AslFolder, PairsCamerasByTimeNotByRow) {
  EraseRows("cam0/data.csv", 10, 1);
  EraseRows("cam1/data.csv", 2, 3);
  std::filesystem::remove(files_.ImageFile(10, 0));
  for (size_t i = 2; i < 5; ++i) std::filesystem::remove(files_.ImageFile(i, 1));
  ShiftStamps("cam1/data.csv", 400'000);
  const Sequence sequence = files_.Open();
  ASSERT_EQ(sequence.data().frames.size(), 20);
  ImageFrame frame;
  for (size_t i = 0; i < 20; ++i) {
    EXPECT_EQ(Joined(sequence.LoadFrame(i, frame)), "");
    const std::array lacks = {i == 10, i >= 2 && i < 5};
    for (size_t camera = 0; camera < 2; ++camera) {
      EXPECT_EQ(sequence.data().frames[i].has_image[camera], !lacks[camera]);
      EXPECT_EQ(frame.images[camera].pixels, lacks[camera]
                                                 ? std::vector<uint8_t>()
                                                 : SmallSequence::MakeImage(i, camera).pixels);
    }
  }
  EXPECT_THAT(Joined(sequence.data().warnings),
              Mentions("cam0 lacks 1 frame", "cam1 lacks 3 frames"));
}

TEST_F(AslFolder, PairsCamerasOnOneTriggerWhoseDeclaredShiftsDiffer) {
  WriteFile(files_ / "cam1/sensor.yaml",
            ReadFile(files_ / "cam1/sensor.yaml") + "timeshift_cam_imu: 0.004\n");
  EXPECT_EQ(Data().frames.size(), 20);
  EXPECT_DOUBLE_EQ(Data().rig.cameras.at(1).time_offset_s, 0.004);
}

TEST_F(AslFolder, FallsBackToMonoUnlessStereoIsAskedFor) {
  const auto expect_mono = [&](const std::string& cause) {
    options_.cameras = CameraChoice::kAuto;
    EXPECT_EQ(Data().rig.cameras.size(), 1);
    EXPECT_THAT(Joined(Data().warnings), Mentions(cause, "Only cam0"));
    options_.cameras = CameraChoice::kStereo;
    EXPECT_THAT(Refusal(), Mentions(cause, "--cameras mono"));
    options_.cameras = CameraChoice::kMono;
    EXPECT_EQ(Joined(Data().warnings), "");
  };
  ShiftStamps("cam1/data.csv", 20'000'000);
  expect_mono("only 0 of 20 images");
  WriteFile(files_ / "cam1/sensor.yaml", ReadFile(files_ / "cam0/sensor.yaml"));
  expect_mono("same place");
  std::filesystem::remove(files_ / "cam1/sensor.yaml");
  expect_mono("cam1/sensor.yaml: no such file");
  std::filesystem::remove(files_ / "cam1/data.csv");
  for (size_t i = 0; i < 20; ++i) std::filesystem::remove(files_.ImageFile(i, 1));
  expect_mono("cam1/data.csv: no such file");
}

TEST_F(AslFolder, SkipsAndCountsBadImages) {
  std::filesystem::remove(files_.ImageFile(0, 0));
  WriteFile(files_.ImageFile(4, 1), ReadFile(files_.ImageFile(4, 1)).substr(0, 60));
  WriteFile(files_.ImageFile(9, 0),
            WithDeclaredSize(ReadFile(files_.ImageFile(9, 0)), 90'000, 90'000));
  const Sequence sequence = files_.Open();
  Warnings problems;
  ImageFrame frame;
  for (size_t i = 0; i < 20; ++i) {
    for (const Problem& problem : sequence.LoadFrame(i, frame)) problems.push_back(problem);
    EXPECT_EQ(frame.images[0].empty(), i == 0 || i == 9);
    EXPECT_EQ(frame.images[1].empty(), i == 4);
  }
  EXPECT_THAT(Joined(problems), Mentions("missing", "damaged", "90000x90000"));
  EXPECT_THAT(SummariseImageProblems(problems)->cause, Mentions("3 missing or damaged images"));
  std::filesystem::remove_all(files_ / "cam0/data");
  EXPECT_THAT(Refusal(), Mentions("cam0/data/", "missing"));
}

TEST_F(AslFolder, IsTheSameInSixteenBitsOrColour) {
  const std::string clean = ContentOf(files_.Open());
  RewriteImages([](const GreyImage& image) { return PngOf(image, 3); });
  EXPECT_EQ(ContentOf(files_.Open()), clean);
  RewriteImages([](const GreyImage& image) { return PngOf(image, 1, 257); });
  EXPECT_EQ(ContentOf(files_.Open()), clean);
  RewriteImages([](const GreyImage& image) { return PngOf(image, 1, 16); });
  EXPECT_EQ(ContentOf(files_.Open()), clean);
  EXPECT_THAT(Joined(Data().warnings), Mentions("only 12 bits"));
}

TEST_F(AslFolder, FindsImagesHoweverTheIndexNamesThem) {
  const std::string clean = ContentOf(files_.Open());
  const auto index = files_ / "cam0/data.csv";
  for (const char* form :
       {"data/{}.png", "C:\\log\\{}.png", "/old/disk/{}.png", "../../{}.png", "{}.jpg", "{}"}) {
    EditCells(index, [&](Lines& cells) { cells[1] = fmt::format(fmt::runtime(form), cells[0]); });
    EXPECT_EQ(ContentOf(files_.Open()), clean) << form;
  }
  EditCells(index, [](Lines& cells) { cells.pop_back(); });
  std::filesystem::rename(index, files_ / "cam0/Data.CSV");
  EXPECT_EQ(ContentOf(files_.Open()), clean);
}

TEST_F(AslFolder, NeedsNoIndexIfImagesAreNamedAfterTheirStamps) {
  namespace fs = std::filesystem;
  const std::string clean = ContentOf(files_.Open());
  const fs::path loose = files_.parent() / "unpacked";
  WriteFile(loose / "camchain.yaml", KalibrChain(SmallSequence::MakeRig()));
  fs::rename(files_ / "imu0/data.csv", loose / "imu.csv");
  fs::rename(files_ / "cam0/data", loose / "left");
  fs::rename(files_ / "cam1/data", loose / "right");
  for (const std::string sensor : {"cam0", "cam1", "imu0"}) {
    options_.calibration_files.push_back(files_ / (sensor + "/sensor.yaml"));
  }
  const SequenceSource source = FindSequences({loose}).at(0);
  EXPECT_EQ(ContentOf(Sequence(source, options_)), clean);
  fs::remove_all(loose / "left");
  for (int i = 0; i < 5; ++i) WriteFile(loose / fmt::format("left/{:06}.png", i), "");
  EXPECT_THAT(RefusalOf([&] { Sequence(source, {}); }), Mentions("numbered", "data.csv"));
}

TEST_F(AslFolder, FollowsNoNameOutOfItsFolder) {
  std::filesystem::copy(files_.ImageFile(5, 0), files_.parent() / "outside.png");
  EditLines(files_ / "cam0/data.csv",
            [](Lines& lines) { lines[6] = lines[6].substr(0, 20) + "../../../../outside.png"; });
  ImageFrame frame;
  EXPECT_THAT(Joined(files_.Open().LoadFrame(5, frame)), Mentions("missing"));
}

TEST_F(AslFolder, BridgesAShortImuGapButNotALongOne) {
  EraseRows("imu0/data.csv", 250, 19);
  EXPECT_THAT(Joined(Data().warnings), Mentions("bridged 1 gap", "0.100 s, at 0.245 s"));
  options_.settings.max_imu_gap_s = 0.05;
  EXPECT_THAT(Refusal(), Mentions("0.100 s", "dataset.max_imu_gap_s"));
  options_.start_s = 0.4;
  EXPECT_EQ(Joined(Data().warnings), "");
}

TEST_F(AslFolder, CountsFramesBeyondTheImuLogAsAskedFor) {
  EraseRows("imu0/data.csv", 300, 300);
  EXPECT_EQ(Data().frames.size(), 11);
  EXPECT_EQ(Data().frames_asked, 20);
  EXPECT_THAT(Joined(Data().warnings), Mentions("skipped 9 frames outside the IMU log"));
}

TEST_F(AslFolder, WithoutOverlapGivesBothRanges) {
  ShiftStamps("imu0/data.csv", 100'000'000'000);
  EXPECT_THAT(Refusal(), Mentions("1403638538.577 s to 1403638539.527 s",
                                  "1403638637.577 s to 1403638640.572 s"));
  options_.settings.time_shift_s = 100;
  EXPECT_EQ(Data().frames.size(), 20);
}

TEST_F(AslFolder, StartsAndEndsWhereAsked) {
  const SequenceFingerprints whole = Data().fingerprints;
  options_.start_s = 0.25;
  options_.duration_s = 0.51;
  const SequenceData data = Data();
  EXPECT_EQ(data.frames.front().t_ns, kFirstNs + 250'000'000);
  EXPECT_EQ(data.imu.front().t_ns, kFirstNs + 250'000'000);
  EXPECT_EQ(data.frames_asked, 11);
  EXPECT_EQ(data.fingerprints.imu + data.fingerprints.frames, whole.imu + whole.frames);
  for (const double start_s : {-1.0, 0.96, 1e300}) {
    options_.start_s = start_s;
    EXPECT_THAT(Refusal(), Mentions("--start", "span 0.950 s", "1403638538.577 s"));
  }
}

TEST_F(AslFolder, HasFingerprintsThatTellItsPartsApart) {
  const SequenceFingerprints before = Data().fingerprints;
  const std::string images = files_.Open().FingerprintImageFiles();
  ReplaceInFile(files_ / "cam1/sensor.yaml", "49.5", "49.6");
  EXPECT_NE(Data().fingerprints.calibration, before.calibration);
  EXPECT_EQ(Data().fingerprints.imu, before.imu);
  EXPECT_EQ(files_.Open().FingerprintImageFiles(), images);
  ReplaceInFile(files_ / "imu0/data.csv", "-0.25", "-0.26");
  EXPECT_NE(Data().fingerprints.imu, before.imu);
  WriteFile(files_.ImageFile(13, 1), ReadFile(files_.ImageFile(12, 1)));
  EXPECT_NE(files_.Open().FingerprintImageFiles(), images);
}

TEST_F(AslFolder, IsDiagnosedPartByPart) {
  std::filesystem::remove(files_ / "imu0/data.csv");
  ReplaceInFile(files_ / "cam0/sensor.yaml", "pinhole", "ocam");
  Warnings warnings;
  EXPECT_THAT(Joined(DiagnoseSequence(files_.Source(), {}, warnings)),
              Mentions("imu0/data.csv: no such file", "'ocam'"));
}

TEST(RealRecordings, OpenWithoutAWarning) {
  RIVIO_REQUIRE_TEST_DATA();
  std::string found;
  for (const SequenceSource& source : FindSequences({TestDataFolder() / "real"})) {
    const Sequence sequence(source, {});
    ImageFrame frame;
    EXPECT_EQ(Joined(sequence.data().warnings) + Joined(sequence.LoadFrame(5, frame)), "");
    EXPECT_EQ(frame.images[0].pixels.size(), 752 * 480);
    found += fmt::format("{} {}x{}; ", source.name, sequence.data().rig.cameras.size(),
                         sequence.data().frames.size());
  }
  EXPECT_THAT(found, Mentions("MH_01_handheld 2x240", "MH_05_flight 1x585", "V1_01_rest 2x6"));
}

}  // namespace
}  // namespace rivio
