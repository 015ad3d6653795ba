#include "rivio/dataset/tracks_file.h"

#include <random>

#include "dataset/fixtures/input_fixtures.h"

namespace rivio {
namespace {

using namespace test;

std::vector<TrackedFrame> AllFramesOf(TracksReader reader) {
  std::vector<TrackedFrame> frames;
  for (TrackedFrame frame; reader.Next(frame);) frames.push_back(frame);
  return frames;
}

class TracksFile : public testing::Test {
 protected:
  TracksFile() {
    std::mt19937 random(5);
    std::uniform_real_distribution<float> pixel(0, 47);
    for (int i = 0; i < 20; ++i) {
      frames_.push_back({SmallSequence::kFirstFrameNs + i * SmallSequence::kFrameStepNs, {}});
      for (int k = 0; k < (i == 0 || i == 7 ? 0 : 30); ++k) {
        const int64_t id = (int64_t{1} << 60) + i + k / 2;
        frames_.back().observations.push_back({id, k % 2, pixel(random), pixel(random)});
      }
    }
    options_.tracks_file = files_.parent() / "tracks.csv";
    Write(0);
  }

  void Write(int64_t time_shift_ns) const {
    std::string text(kTracksHeader);
    for (const TrackedFrame& frame : frames_) AppendTracks(frame, time_shift_ns, text);
    WriteFile(options_.tracks_file, text);
  }

  std::string RefusalOfRows(const std::string& rows) const {
    WriteFile(options_.tracks_file, rows);
    return RefusalOf([&] { files_.Open(options_); });
  }

  SmallSequence files_;
  SequenceOptions options_;
  std::vector<TrackedFrame> frames_;
};

TEST_F(TracksFile, ReadsBackExactly) {
  EXPECT_TRUE(AllFramesOf(TracksReader(options_.tracks_file)) == frames_);
}

TEST_F(TracksFile, NeedsNeitherImagesNorTheirIndex) {
  for (const char* name : {"cam0/data", "cam0/data.csv", "cam1/data", "cam1/data.csv"}) {
    std::filesystem::remove_all(files_ / name);
  }
  const Sequence sequence = files_.Open(options_);
  EXPECT_EQ(Joined(sequence.data().warnings), "");
  EXPECT_EQ(sequence.data().rig.cameras.size(), 2);
  EXPECT_EQ(sequence.data().frames.size(), 20);
  EXPECT_TRUE(AllFramesOf(sequence.ReadTracks()) == frames_);
}

TEST_F(TracksFile, IsFoundInARecordingThatHasNoImages) {
  std::filesystem::copy(options_.tracks_file, files_ / "tracks.csv");
  EXPECT_EQ(files_.Open().data().fingerprints.tracks, "") << "images come first";
  for (const char* name : {"cam0/data", "cam0/data.csv", "cam1/data", "cam1/data.csv"}) {
    std::filesystem::remove_all(files_ / name);
  }
  EXPECT_TRUE(AllFramesOf(files_.Open().ReadTracks()) == frames_);
  WriteFile(files_.parent() / "a.zip", ZipOf(EntriesOf(files_.folder())));
  const Sequence packed(FindSequences({files_.parent() / "a.zip"}).at(0), {});
  EXPECT_TRUE(AllFramesOf(packed.ReadTracks()) == frames_);
}

TEST_F(TracksFile, IsRefusedWithAZeroedBlock) {
  EXPECT_THAT(RefusalOfRows(ReadFile(options_.tracks_file).replace(0, 4096, 4096, '\0')),
              Mentions("tracks.csv:1:", "zeroed"));
}

TEST_F(TracksFile, FollowsTheShiftWindowAndCameras) {
  Write(-120'000'000);
  options_.settings.time_shift_s = -0.12;
  options_.start_s = 0.1;
  options_.duration_s = 0.4;
  options_.cameras = CameraChoice::kMono;
  std::vector<TrackedFrame> expected(frames_.begin() + 2, frames_.begin() + 11);
  for (TrackedFrame& frame : expected) {
    std::erase_if(frame.observations, [](const Observation& o) { return o.camera == 1; });
  }
  EXPECT_TRUE(AllFramesOf(files_.Open(options_).ReadTracks()) == expected);
}

TEST_F(TracksFile, MayBeInAnyOrderAndRepeatRows) {
  EditLines(options_.tracks_file, [](Lines& lines) {
    lines.push_back(lines[40]);
    std::shuffle(lines.begin() + 1, lines.end(), std::mt19937(1));
  });
  const Sequence sequence = files_.Open(options_);
  EXPECT_EQ(sequence.data().frames.size(), 20);
  EXPECT_TRUE(AllFramesOf(sequence.ReadTracks()) == frames_);
  EXPECT_THAT(Joined(sequence.data().warnings), Mentions("out of time order"));
}

TEST_F(TracksFile, IsTheSameHoweverItIsSaved) {
  frames_.erase(frames_.begin() + 7);
  frames_.erase(frames_.begin());
  Write(0);
  const std::string clean = ReadFile(options_.tracks_file);
  for (const TableForm& form : TableForms()) {
    WriteFile(options_.tracks_file, form.from_clean_csv(clean));
    EXPECT_TRUE(AllFramesOf(TracksReader(options_.tracks_file)) == frames_) << form.name;
  }
}

TEST_F(TracksFile, IsRefusedWithTheCause) {
  const std::string t = "1403638538577829376";
  EXPECT_THAT(RefusalOfRows(t + ",2,1,10,10\n"), Mentions("tracks.csv:1", "camera 0 or 1"));
  EXPECT_THAT(RefusalOfRows(t + ",0,1.5,10,10\n"), Mentions("column 3", "whole number"));
  EXPECT_THAT(RefusalOfRows(t + ",0,1,nan,10\n"), Mentions("column 4", "finite"));
  EXPECT_THAT(RefusalOfRows(t + ",0,1,10\n"), Mentions("expected 5 columns"));
  EXPECT_THAT(RefusalOfRows(t + ",0,1,10,10\n" + t + ",0,1,20,10\n"),
              Mentions("track 1 is at two places"));
  EXPECT_THAT(RefusalOfRows(t + ",0,1,700,10\n"), Mentions("u reaches 700", "64x48"));
  EXPECT_THAT(RefusalOfRows(t + ",0,1,-0.4,0.2\n"), Mentions("in pixels"));
}

}  // namespace
}  // namespace rivio
