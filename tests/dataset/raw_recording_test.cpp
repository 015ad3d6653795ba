#include "dataset/raw_recording.h"

#include <gmock/gmock.h>

#include "dataset/fixtures/input_fixtures.h"

namespace rivio::test {
namespace {

std::vector<std::string> ImageFingerprintsOf(const Sequence& sequence) {
  ImageHashes sum;
  ImageFrame frame;
  for (size_t index = 0; index < sequence.data().frames.size(); ++index) {
    ImageHashes hashes;
    sequence.LoadFrameForTracking(index, frame, &hashes);
    sum.Add(hashes);
  }
  return sequence.FingerprintImages(sum);
}

TEST(RawRecording, IsReadOnceAndShownThroughAnyCalibration) {
  const SmallSequence files("seq", 3'000'000);
  const RawRecording recording(files.Source(), {});
  const Sequence as_given = files.Open();
  for (const char* table : {"imu0/data.csv", "cam0/data.csv", "cam0/sensor.yaml"})
    std::filesystem::remove(files / table);

  Calibration calibration = recording.given();
  EXPECT_EQ(calibration.clock.offset_ns, 3'000'000);
  const int64_t first_ns = SmallSequence::kFirstFrameNs - 3'000'000;
  calibration.clock = {5'000'000, {{first_ns, 0}, {first_ns + 1'000'000'000, 20'000'000}}};
  calibration.imu_intrinsics.gyro_correction *= 2;
  calibration.rig.cameras[1].model.intrinsics[0] = 60;
  const Sequence changed(recording, calibration, ImuRepairs::kNone);
  EXPECT_EQ(changed.data().frames[10].t_ns, as_given.data().frames[10].t_ns + 12'000'000);
  EXPECT_EQ(changed.data().imu[7].gyro_radps, 2 * as_given.data().imu[7].gyro_radps);
  EXPECT_EQ(changed.data().rig.cameras[1].model.intrinsics[0], 60);
  EXPECT_EQ(changed.data().fingerprints.calibration, as_given.data().fingerprints.calibration);
  EXPECT_EQ(ContentOf(Sequence(recording, recording.given(), ImuRepairs::kNone)),
            ContentOf(as_given));
}

TEST(ImageFingerprints, FollowThePixelsAndTheirStampsButNotThePackingOrTheCalibration) {
  const SmallSequence files;
  const std::vector<std::string> clean = ImageFingerprintsOf(files.Open());
  ASSERT_EQ(clean.size(), 2);
  SequenceOptions mono;
  mono.cameras = CameraChoice::kMono;
  EXPECT_THAT(ImageFingerprintsOf(files.Open(mono)), testing::ElementsAre(clean[0]));
  SequenceOptions early;
  early.settings.time_shift_s = -1.3;
  ASSERT_LT(files.Open(early).data().frames.size(), SmallSequence::kFrames);
  EXPECT_EQ(ImageFingerprintsOf(files.Open(early)), clean);

  GreyImage image = SmallSequence::MakeImage(4, 1);
  WriteFile(files.ImageFile(4, 1), PngOf(image, 1, 1, /*interlaced=*/true));
  EXPECT_EQ(ImageFingerprintsOf(files.Open()), clean);
  image.pixels.back() ^= 1;
  WriteFile(files.ImageFile(4, 1), PngOf(image));
  EXPECT_THAT(ImageFingerprintsOf(files.Open()),
              testing::ElementsAre(clean[0], testing::Ne(clean[1])));
  WriteFile(files.ImageFile(2, 0), PngOf(SmallSequence::MakeImage(3, 0)));
  WriteFile(files.ImageFile(3, 0), PngOf(SmallSequence::MakeImage(2, 0)));
  EXPECT_NE(ImageFingerprintsOf(files.Open())[0], clean[0]);
}

TEST(ImuGaps, ALimitBelowTheUsualStepIsRefused) {
  SequenceOptions options;
  options.settings.max_imu_gap_s = 0.001;
  EXPECT_THAT(RefusalOf([&] { SmallSequence().Open(options); }),
              Mentions("0.005 s", "dataset.max_imu_gap_s"));
}

}  // namespace
}  // namespace rivio::test
