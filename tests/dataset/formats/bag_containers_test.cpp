#include <fmt/core.h>

#include <thread>

#include "dataset/fixtures/bag_fixtures.h"
#include "dataset/trajectories/ground_truth.h"

namespace rivio {
namespace {

using namespace test;

struct BagForm {
  std::string extension;
  std::string compression;
  int chunk_bytes = 20'000;
};

void PrintTo(const BagForm& form, std::ostream* out) {
  *out << form.extension.substr(1) << "_" << Replaced(form.compression + "-", "-", "_")
       << form.chunk_bytes;
}

SequenceOptions CalibratedBy(const std::filesystem::path& mav0) {
  SequenceOptions options;
  for (const std::string sensor : {"cam0", "cam1", "imu0"}) {
    const std::filesystem::path file = mav0 / sensor / "sensor.yaml";
    if (std::filesystem::exists(file)) options.calibration_files.push_back(file);
  }
  return options;
}

class EveryContainer : public testing::TestWithParam<BagForm> {
 protected:
  void Write(const Lines& messages) const {
    WriteBag(bag_, messages, GetParam().compression, GetParam().chunk_bytes);
  }

  SmallSequence files_;
  SequenceOptions options_ = CalibratedBy(files_ / "");
  std::filesystem::path bag_ = files_.parent() / ("a b?#%" + GetParam().extension);
};

TEST_P(EveryContainer, HoldsWhatTheFolderDoesEvenIfCutShort) {
  Write(MessagesOf(files_ / ""));
  const SequenceSource source = FindSequences({bag_}).at(0);
  EXPECT_EQ(source.name, "a b?#%");
  const Sequence sequence(source, options_);
  EXPECT_EQ(Joined(sequence.data().warnings), "");
  std::string from_other_thread;
  std::jthread other([&] { from_other_thread = ContentOf(sequence); });
  EXPECT_EQ(ContentOf(sequence), ContentOf(files_.Open()));
  other.join();
  EXPECT_EQ(from_other_thread, ContentOf(files_.Open()));
  EXPECT_EQ(LoadGroundTruth(source)->fingerprint, LoadGroundTruth(files_.Source())->fingerprint);
  EXPECT_EQ(EntriesOf(files_.parent()).size(), EntriesOf(files_.folder()).size() + 1);

  std::filesystem::resize_file(bag_, std::filesystem::file_size(bag_) * 11 / 20);
  const Sequence cut(source, options_);
  EXPECT_THAT(Joined(cut.data().warnings), Mentions("cut short", "as far as it goes"));
  EXPECT_THAT(cut.data().frames.size(), testing::AllOf(testing::Gt(3), testing::Lt(20)));
  ImageFrame frame;
  EXPECT_EQ(Joined(cut.LoadFrame(2, frame)), "");
  EXPECT_EQ(frame.images[1].pixels, SmallSequence::MakeImage(2, 1).pixels);
}

TEST_P(EveryContainer, HoldsWhatARealFlightDoes) {
  RIVIO_REQUIRE_TEST_DATA();
  const std::filesystem::path mav0 = TestDataFolder() / "real/MH_05_flight/mav0";
  Write(MessagesOf(mav0, {"--seconds", "0.41"}));
  options_ = CalibratedBy(mav0);
  options_.duration_s = 0.2;
  const Sequence from_bag(FindSequences({bag_}).at(0), options_);
  EXPECT_EQ(ContentOf(from_bag), ContentOf(Sequence(FindSequences({mav0}).at(0), options_)));
}

INSTANTIATE_TEST_SUITE_P(Bags, EveryContainer,
                         testing::Values(BagForm{".bag", "none"}, BagForm{".bag", "lz4"},
                                         BagForm{".bag", "bz2"}, BagForm{".mcap", "none"},
                                         BagForm{".mcap", "none", 0}, BagForm{".mcap", "lz4"},
                                         BagForm{".mcap", "zstd"},
                                         BagForm{".mcap", "zstd-messages"}, BagForm{".db3", "none"},
                                         BagForm{".db3", "zstd"}));

class Bagged : public testing::Test {
 protected:
  Sequence Open(const std::filesystem::path& path) const {
    const std::vector<SequenceSource> sources = FindSequences({path});
    EXPECT_EQ(sources.size(), 1);
    return {sources.at(0), CalibratedBy(files_ / "")};
  }

  Lines Part(std::ptrdiff_t from, std::ptrdiff_t to) const {
    return {messages_.begin() + from, to > 0 ? messages_.begin() + to : messages_.end()};
  }

  /// Writes `value` over the eight or four bytes that follow `marker` by `skip`.
  template <typename Number>
  static void Overwrite(std::string& bytes, const std::string& marker, std::ptrdiff_t skip,
                        Number value) {
    std::memcpy(&bytes.at(bytes.find(marker)) + skip, &value, sizeof(value));
  }

  SmallSequence files_;
  Lines messages_ = MessagesOf(files_ / "", {"--compressed"});
  TemporaryFolder folder_;
};

TEST_F(Bagged, InPartsThatFollowOneAnother) {
  WriteBag(folder_ / "walk_2024-05-01-10-00-00_9.bag", Part(0, 600));
  WriteBag(folder_ / "walk_2024-05-01-10-00-02_10.bag", Part(600, 0));
  EXPECT_EQ(ContentOf(Open(folder_.path())), ContentOf(files_.Open()));
  WriteBag(folder_ / "whole/walk.bag", messages_);
  EXPECT_EQ(FingerprintOf(ReadTrajectory(folder_.path()).trajectory),
            FingerprintOf(ReadTrajectory(folder_ / "whole/walk.bag").trajectory));
  std::filesystem::remove_all(folder_ / "whole");
  // The same times again are another recording, whatever its number.
  std::filesystem::copy(folder_ / "walk_2024-05-01-10-00-00_9.bag",
                        folder_ / "walk_2024-05-01-11-00-00_11.bag");
  EXPECT_EQ(FindSequences({folder_.path()}).size(), 2);
  EXPECT_THAT(RefusalOf([&] { ReadTrajectory(folder_.path()); }),
              Mentions("not parts of one recording"));
}

TEST_F(Bagged, InTheFolderOfARos2Recording) {
  WriteBag(folder_ / "walk/old_name_0.db3", Part(0, 600));
  WriteBag(folder_ / "walk/old_name_1.db3", Part(600, 0));
  EXPECT_EQ(Open(folder_.path()).data().name, "old_name");
  WriteFile(folder_ / "walk/metadata.yaml", "rosbag2_bagfile_information: {}");
  EXPECT_EQ(Open(folder_.path()).data().name, "walk");
  EXPECT_EQ(ContentOf(Open(folder_ / "walk")), ContentOf(files_.Open()));
}

TEST_F(Bagged, InFilesThatWereCompressedWhole) {
  for (const std::string extension : {".mcap", ".db3"}) {
    const std::filesystem::path walk = folder_ / ("walk" + extension.substr(1));
    WriteBag(walk / ("a_0" + extension), Part(0, 600));
    WriteBag(walk / ("a_1" + extension), Part(600, 0));
    for (const char* part : {"a_0", "a_1"}) {
      const std::string file = walk / (part + extension);
      OutputOf({"zstd", "-q", "--rm", file, "-o", file + ".zstd"});
    }
    EXPECT_EQ(ContentOf(Open(walk)), ContentOf(files_.Open())) << extension;
    WriteFile(walk / "metadata.yaml", "rosbag2_bagfile_information: {}");
    EXPECT_EQ(ContentOf(Open(walk)), ContentOf(files_.Open())) << extension;
    EXPECT_EQ(EntriesOf(walk).size(), 3);
  }
}

TEST_F(Bagged, ByARecorderThatWasKilledAndIsLeftUntouched) {
  WriteBag(folder_ / "live/a.db3", Part(0, 600));
  WriteBag(folder_ / "whole.db3", messages_);
  OutputOf({"python3", "-c", R"(
import os, sqlite3, sys
database = sqlite3.connect(sys.argv[1], isolation_level=None)
database.executescript("PRAGMA journal_mode=WAL; PRAGMA wal_autocheckpoint=0")
database.execute("ATTACH ? AS whole", sys.argv[2:])
for table in "topics", "messages":
    database.execute(f"INSERT OR IGNORE INTO main.{table} SELECT * FROM whole.{table}")
os._exit(0))",
            folder_ / "live/a.db3", folder_ / "whole.db3"});
  std::filesystem::remove(folder_ / "live/a.db3-shm");
  const auto bytes = [&] {
    return ReadFile(folder_ / "live/a.db3") + ReadFile(folder_ / "live/a.db3-wal");
  };
  const std::string before = bytes();
  EXPECT_EQ(ContentOf(Open(folder_ / "live/a.db3")), ContentOf(files_.Open()));
  Open(folder_ / "whole.db3");  // The latest bag stays open until the next one is.
  EXPECT_TRUE(bytes() == before);
  EXPECT_EQ(EntriesOf(folder_ / "live").size(), 2);
}

TEST_F(Bagged, WithAPlainChunkThatFailsItsChecksum) {
  WriteBag(folder_ / "a.mcap", messages_);
  std::string bytes = ReadFile(folder_ / "a.mcap");
  bytes[bytes.find("IDAT", bytes.size() / 2)] ^= 1;
  WriteFile(folder_ / "b.mcap", bytes);
  EXPECT_THAT(Joined(Open(folder_ / "b.mcap").data().warnings), Mentions("1 damaged chunk"));
}

TEST_F(Bagged, WithTypesOfOmgidlAndTransformsInTheSecondCdr) {
  WriteBag(folder_ / "a.db3", Part(0, 1));
  const auto write_with_form = [&](const char* form) {
    OutputOf({"python3", "-c", R"py(
import sqlite3, struct, sys
with sqlite3.connect(sys.argv[1]) as database:
    database.execute("REPLACE INTO topics VALUES (9, '/tf', 'tf2_msgs::msg::TFMessage', 'cdr', '')")
    database.execute("DELETE FROM messages")
    for t in 1, 2:
        body = struct.pack("<IiII4sI4s7d", 1, t, 0, 4, b"map", 4, b"imu", 10 * t, 0, 0, 0, 0, 0, 1)
        data = bytes([0, int(sys.argv[2]), 0, 0]) + struct.pack("<I", len(body)) + body
        database.execute("INSERT INTO messages VALUES (NULL, 9, ?, ?)", (t, data)))py",
              folder_ / "a.db3", form});
  };
  write_with_form("7");
  EXPECT_EQ(ReadTrajectory(folder_ / "a.db3").trajectory.poses.at(1).T_w_i.p.x(), 20);
  write_with_form("11");
  EXPECT_THAT(RefusalOf([&] { ReadTrajectory(folder_ / "a.db3"); }),
              Mentions("No message on /tf", "plain CDR"));
}

TEST_F(Bagged, WithoutItsIndexOrWithADamagedChunk) {
  WriteBag(folder_ / "a.bag", messages_, "lz4");
  std::string bytes = ReadFile(folder_ / "a.bag");
  Overwrite(bytes, "index_pos=", 10, uint64_t{0});
  WriteFile(folder_ / "b.bag.active", bytes);
  EXPECT_EQ(ContentOf(Open(folder_ / "b.bag.active")), ContentOf(files_.Open()));
  EXPECT_THAT(Joined(Open(folder_ / "b.bag.active").data().warnings), Mentions("lacks its index"));

  bytes = ReadFile(folder_ / "a.bag");
  Overwrite(bytes, "compression=lz4", 500, uint64_t{0x1234'5678'9ABC});
  WriteFile(folder_ / "c.bag", bytes);
  const SequenceData data = Open(folder_ / "c.bag").data();
  EXPECT_THAT(Joined(data.warnings), Mentions("1 damaged chunk"));
  EXPECT_EQ(data.frames.size(), 20);
}

TEST_F(Bagged, PastTheLimitsIsRefusedBeforeItIsUnpacked) {
  WriteBag(folder_ / "a.mcap", messages_, "zstd");
  std::string bytes = ReadFile(folder_ / "a.mcap");
  Overwrite(bytes, "zstd", -16, uint64_t{1} << 40);
  WriteFile(folder_ / "huge.mcap", bytes);
  EXPECT_THAT(RefusalOf([&] { Open(folder_ / "huge.mcap"); }), Mentions("limit of 256"));
  Overwrite(bytes, "zstd", -16, uint64_t{200} << 20);
  WriteFile(folder_ / "bomb.mcap", bytes);
  EXPECT_THAT(RefusalOf([&] { Open(folder_ / "bomb.mcap"); }), Mentions("expand to 200 MiB"));
  WriteFile(folder_ / "other.mcap", Replaced(ReadFile(folder_ / "a.mcap"), "zstd", "lzma"));
  EXPECT_THAT(RefusalOf([&] { Open(folder_ / "other.mcap"); }), Mentions("'lzma'"));
}

TEST(RealBags, HoldTheMessagesThatTheirToolsCount) {
  RIVIO_REQUIRE_TEST_DATA();
  std::string found;
  for (const SequenceSource& source : FindSequences({TestDataFolder() / "files/bags"})) {
    for (const TopicSummary& topic : ListTopics(source)) {
      found += fmt::format("{}:{} {};", source.name, topic.name, topic.messages);
    }
  }
  EXPECT_THAT(found, Mentions("husky_bz2:/imu/data 11865;", "/odom 3952;",
                              "turtlebot_zstd:/odom 2639;", "/amcl_pose 135;",
                              "poses_sqlite:/imu 1565;", "/pose 1565;", "/test/sensor_msgs/imu 2;",
                              "Color_0/image/data 1;", "pi_camera:/raspicam_node/camera_info 15;"));
  const auto poses = [](const char* name) {
    return ReadTrajectory(TestDataFolder() / "files/bags" / name).trajectory.poses.size();
  };
  EXPECT_EQ(poses("husky_bz2.bag"), 3952);
  const TrajectoryFile fixes = ReadTrajectory(TestDataFolder() / "files/bags/husky_bz2.bag:/fix");
  EXPECT_NEAR(fixes.trajectory.poses.at(900).T_w_i.p.norm(), 6.37e6, 2e4);
  EXPECT_EQ(poses("turtlebot_zstd.mcap:/amcl_pose"), 135);
  EXPECT_EQ(poses("poses_sqlite:/pose"), 1565);
}

}  // namespace
}  // namespace rivio
