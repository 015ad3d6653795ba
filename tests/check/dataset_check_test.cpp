#include "rivio/survey/dataset_check.h"

#include "dataset/fixtures/input_fixtures.h"

namespace rivio {
namespace {

using namespace test;

TEST(CheckSequence, ReturnsBadInputAndGoesOnToTheGroundTruth) {
  const SmallSequence files;
  SequenceCheckRequest request;
  request.quick = true;
  const SequenceCheck sound = CheckSequence(files.Source(), request);
  EXPECT_EQ(Joined(sound.errors), "");
  EXPECT_EQ(sound.cameras.size(), 2);
  EXPECT_TRUE(sound.ground_truth.has_value());

  WriteFile(files / "imu0/data.csv", "");
  request.ground_truth_file = files / "absent.tum";
  const SequenceCheck broken = CheckSequence(files.Source(), request);
  EXPECT_FALSE(broken.imu.has_value());
  EXPECT_THAT(Joined(broken.errors), Mentions("imu0/data.csv", "absent.tum"));
}

}  // namespace
}  // namespace rivio
