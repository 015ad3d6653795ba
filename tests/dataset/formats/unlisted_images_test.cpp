#include <fmt/core.h>

#include <random>

#include "dataset/fixtures/input_fixtures.h"
#include "dataset/trajectories/ground_truth.h"

namespace rivio {
namespace {

using namespace test;

class IncompleteIndex : public testing::Test {
 protected:
  SequenceData Data() const { return files_.Open(options_).data(); }

  /// Gives both cameras' images names that do not tell their stamps.
  void NumberImages() const {
    for (size_t camera = 0; camera < 2; ++camera) {
      size_t frame = 0;
      EditCells(files_ / fmt::format("cam{}/data.csv", camera), [&](Lines& cells) {
        const std::filesystem::path image = files_.ImageFile(frame, camera);
        cells[1] = fmt::format("frame{}_cam{}.png", frame++, camera);
        std::filesystem::rename(image, image.parent_path() / cells[1]);
      });
    }
  }

  void KeepRows(const std::string& table, const std::function<bool(size_t)>& keep) const {
    EditLines(files_ / table, [&](Lines& lines) {
      Lines kept = {lines[0]};
      for (size_t row = 0; row + 1 < lines.size(); ++row) {
        if (keep(row)) kept.push_back(lines[row + 1]);
      }
      lines = kept;
    });
  }

  SmallSequence files_;
  SequenceOptions options_;
  std::filesystem::path index_ = files_ / "cam0/data.csv";
};

TEST_F(IncompleteIndex, GivesTheCleanSequenceWhereverItIsZeroedOrCut) {
  const std::string content = ContentOf(files_.Open());
  const std::string fingerprint = Data().fingerprints.frames;
  std::mt19937 random(22);
  for (int trial = 0; trial < 60; ++trial) {
    const std::filesystem::path file = files_ / fmt::format("cam{}/data.csv", trial % 2);
    const std::string clean = ReadFile(file);
    const size_t from = trial < 4 ? 0 : 70 + random() % (clean.size() - 330);
    const size_t count = std::min<size_t>(256 + random() % 600, clean.size() - from);
    const bool cut = trial % 4 < 2;
    WriteFile(file,
              cut ? clean.substr(0, from) : std::string(clean).replace(from, count, count, '\0'));
    SCOPED_TRACE(fmt::format("{} from {}", cut ? "cut" : std::to_string(count), from));
    const Sequence sequence = files_.Open();
    EXPECT_EQ(ContentOf(sequence), content);
    EXPECT_EQ(sequence.data().frames_asked, 20);
    EXPECT_EQ(sequence.data().fingerprints.frames, fingerprint);
    EXPECT_THAT(Joined(sequence.data().warnings), Mentions(file.string(), "stamped by name"));
    EXPECT_THAT(Joined(sequence.data().warnings), testing::Not(Mentions("It was kept")));
    WriteFile(file, clean);
  }
}

TEST_F(IncompleteIndex, KeepsTheOffsetBetweenItsStampsAndTheNames) {
  options_.cameras = CameraChoice::kMono;
  EditCells(index_,
            [](Lines& cells) { cells[0] = std::to_string(std::stoll(cells[0]) + 180'000'000); });
  const std::string content = ContentOf(files_.Open(options_));
  KeepRows("cam0/data.csv", [](size_t row) { return row > 2 && row != 8 && row < 15; });
  EXPECT_EQ(ContentOf(files_.Open(options_)), content);
}

TEST_F(IncompleteIndex, CountsImagesThatCannotBeStampedAgainstCoverage) {
  NumberImages();
  WriteFile(files_ / "cam0/data/mask.png", "");
  KeepRows("cam0/data.csv", [](size_t row) { return row > 2 && row != 8 && row < 15; });
  EXPECT_EQ(Data().frames.size(), 20) << "the second camera has them";
  EXPECT_EQ(Data().frames_asked, 20);
  options_.cameras = CameraChoice::kMono;
  EXPECT_EQ(Data().frames.size(), 11);
  EXPECT_EQ(Data().frames_asked, 20);
  EXPECT_THAT(Joined(Data().warnings), Mentions("lacks the rows of 9 frames", "coverage"));
  EXPECT_THAT(Joined(Data().warnings), testing::Not(Mentions("outside the IMU log")));

  options_.start_s = 0.24;
  options_.duration_s = 0.25;
  EXPECT_EQ(Data().frames.front().t_ns, SmallSequence::kFirstFrameNs + 250'000'000);
  EXPECT_EQ(Data().frames.size(), 4);
  EXPECT_EQ(Data().frames_asked, 5);
  options_.start_s = 0.8;
  EXPECT_THAT(RefusalOf([&] { Data(); }), Mentions("lacks the rows of all"));
}

TEST_F(IncompleteIndex, CountsZeroedRowsWhoseImagesAreGoneToo) {
  options_.cameras = CameraChoice::kMono;
  WriteFile(index_, ReadFile(index_).replace(0, 300, 300, '\0'));
  for (size_t i = 0; i < 7; ++i) std::filesystem::remove(files_.ImageFile(i, 0));
  EXPECT_EQ(Data().frames.size(), 13);
  EXPECT_EQ(Data().frames_asked, 20);
}

TEST_F(IncompleteIndex, StaysAsItIsIfItWasThinnedOrTrimmedWithTheImuLog) {
  options_.cameras = CameraChoice::kMono;
  KeepRows("cam0/data.csv", [](size_t row) { return row % 2 == 0; });
  EXPECT_EQ(Data().frames_asked, 10);
  KeepRows("cam0/data.csv", [](size_t row) { return row < 5; });
  KeepRows("imu0/data.csv", [](size_t row) { return row < 285; });
  EXPECT_EQ(Data().frames_asked, 5);
  EXPECT_THAT(Joined(Data().warnings), Mentions("left out 15 images"));
}

TEST(ZeroedImuLog, NamesItsLostRowsAndCountsTheFramesThatItLeaves) {
  const SmallSequence files;
  const std::string clean = ReadFile(files / "imu0/data.csv");
  const size_t bytes = clean.find(std::to_string(SmallSequence::kFirstFrameNs + 240'000'000)) + 9;
  WriteFile(files / "imu0/data.csv", std::string(clean).replace(0, bytes, bytes, '\0'));
  const SequenceData data = files.Open().data();
  EXPECT_EQ(data.imu.front().t_ns, SmallSequence::kFirstFrameNs + 245'000'000);
  EXPECT_EQ(data.frames.size(), 15);
  EXPECT_EQ(data.frames_asked, 20);
  EXPECT_THAT(Joined(data.warnings), Mentions("imu0/data.csv:1:", "lost rows", "5 frames"));
}

TEST(OtherLayouts, ListsOfNumberedImagesWhoseRowsBeginWithACount) {
  const SmallSequence files;
  const TemporaryFolder folder;
  const auto write_counted = [&](const std::string& from, const std::string& to,
                                 const std::string& header,
                                 const std::function<void(size_t, Lines&)>& edit) {
    WriteFile(folder / to, ReadFile(files / from));
    size_t row = 0;
    EditCells(folder / to, [&](Lines& cells) {
      edit(row, cells);
      cells[0].insert(10, ".");
      cells.insert(cells.begin(), std::to_string(row++));
    });
    EditLines(folder / to, [&](Lines& lines) { lines[0] = header; });
    ReplaceInFile(folder / to, ",", " ");
  };
  for (const size_t camera : {0, 1}) {
    write_counted(fmt::format("cam{}/data.csv", camera),
                  camera == 0 ? "left_images.txt" : "right_images.txt",
                  camera == 0 ? "# id timestamp image_name" : "", [&](size_t row, Lines& cells) {
                    cells[1] = fmt::format("img/image_{}_{}.png", camera, row);
                    WriteFile(folder / cells[1], ReadFile(files.ImageFile(row, camera)));
                  });
  }
  write_counted("imu0/data.csv", "imu.txt",
                "# id timestamp ang_vel_x ang_vel_y ang_vel_z lin_acc_x lin_acc_y lin_acc_z",
                [](size_t, Lines&) {});
  const Trajectory truth = LoadGroundTruth(files.Source())->trajectory;
  WriteFile(folder / "groundtruth.txt", FormatTum(truth.poses));
  SequenceOptions options;
  for (const std::string sensor : {"cam0", "cam1", "imu0"}) {
    options.calibration_files.push_back(files / (sensor + "/sensor.yaml"));
  }
  const SequenceSource source = FindSequences({folder.path()}).at(0);
  const Sequence sequence(source, options);
  EXPECT_EQ(ContentOf(sequence), ContentOf(files.Open()));
  EXPECT_EQ(Joined(sequence.data().warnings), "");
  EXPECT_EQ(LoadGroundTruth(source).value().fingerprint, FingerprintOf(truth));

  EditLines(folder / "left_images.txt", [](Lines& lines) { lines.resize(13); });
  options.cameras = CameraChoice::kMono;
  EXPECT_EQ(Sequence(source, options).data().frames_asked, 20);
}

TEST(OtherLayouts, GroundTruthInAFolderNamedGtAndFourCameras) {
  const SmallSequence files;
  const std::string fingerprint = LoadGroundTruth(files.Source())->fingerprint;
  std::filesystem::rename(files / "state_groundtruth_estimate0", files / "gt");
  for (const char* camera : {"cam2", "cam3"}) std::filesystem::copy(files / "cam0", files / camera);
  EXPECT_EQ(LoadGroundTruth(files.Source()).value().fingerprint, fingerprint);
  EXPECT_THAT(Joined(files.Open().data().warnings), Mentions("left out cam2, cam3"));
}

}  // namespace
}  // namespace rivio
