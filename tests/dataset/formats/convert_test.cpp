#include "dataset/formats/asl/convert.h"

#include "dataset/fixtures/bag_fixtures.h"
#include "dataset/trajectories/ground_truth.h"

namespace rivio {
namespace {

using namespace test;

TEST(Convert, KeepsAllThatARunIsGiven) {
  const SmallSequence files("seq", 30'000'000);
  WriteFile(files / "cam1/sensor.yaml",
            Replaced(ReadFile(files / "cam1/sensor.yaml"), "imu: 0.030", "imu: 0.031") +
                "line_delay: 0.0001\n");
  const TemporaryFolder folder;
  ConversionRequest request;
  request.threads = 2;
  request.sequence.start_s = 0.2;
  request.sequence.duration_s = 0.52;
  request.sequence.settings.time_shift_s = 0.01;
  const Conversion conversion = ConvertToAsl(files.Source(), folder.path(), request);
  EXPECT_THAT(conversion.images, testing::ElementsAre(11, 11));
  const SequenceSource converted = FindSequences({folder.path()}).at(0);
  EXPECT_EQ(ContentOf(Sequence(converted, {})), ContentOf(files.Open(request.sequence)));
  EXPECT_EQ(LoadGroundTruth(converted)->fingerprint, LoadGroundTruth(files.Source())->fingerprint);
  EXPECT_THAT(RefusalOf([&] { ConvertToAsl(files.Source(), folder.path(), request); }),
              Mentions("exists already"));
}

TEST(Convert, UnpacksABagThatHasNoCalibrationYet) {
  const SmallSequence files;
  const TemporaryFolder folder;
  WriteBag(folder / "a.bag", MessagesOf(files / ""));
  const Conversion conversion =
      ConvertToAsl(FindSequences({folder / "a.bag"}).at(0), folder / "out", {});
  EXPECT_THAT(Joined(conversion.warnings), Mentions("No calibration is written"));
  for (const std::string file : {"cam0/sensor.yaml", "cam1/sensor.yaml", "imu0/sensor.yaml"}) {
    WriteFile(folder / "out/mav0" / file, ReadFile(files / file));
  }
  EXPECT_EQ(ContentOf(Sequence(FindSequences({folder / "out"}).at(0), {})),
            ContentOf(files.Open()));
}

}  // namespace
}  // namespace rivio
