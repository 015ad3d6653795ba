#include "rivio/dataset/source.h"

#include <thread>

#include "dataset/fixtures/bag_fixtures.h"
#include "dataset/input_limits.h"
#include "dataset/trajectories/ground_truth.h"

namespace rivio {
namespace {

using namespace test;
using testing::ElementsAre;
namespace fs = std::filesystem;

std::vector<std::string> NamesUnder(const std::vector<fs::path>& paths) {
  std::vector<std::string> names;
  for (const SequenceSource& source : FindSequences(paths)) names.push_back(source.name);
  return names;
}

class Packed : public testing::Test {
 protected:
  fs::path Put(const std::string& name, const std::string& bytes) const {
    WriteFile(folder_ / name, bytes);
    return folder_ / name;
  }

  void ExpectSameSequence(const fs::path& path, const std::string& name) const {
    const std::vector<SequenceSource> sources = FindSequences({path});
    ASSERT_EQ(sources.size(), 1);
    EXPECT_EQ(sources[0].name, name);
    const Sequence sequence(sources[0], {});
    EXPECT_EQ(ContentOf(sequence), ContentOf(files_.Open()));
    EXPECT_EQ(sequence.FingerprintImageFiles(), files_.Open().FingerprintImageFiles());
    EXPECT_EQ(LoadGroundTruth(sources[0])->fingerprint,
              LoadGroundTruth(files_.Source())->fingerprint);
  }

  SmallSequence files_{"vol \xC3\xA0 5 (copy)"};
  ZipEntries entries_ = EntriesOf(files_.folder());
  TemporaryFolder folder_;
};

TEST_F(Packed, AsAFolderItsMav0OrItsParent) {
  WriteFile(files_.parent() / "__MACOSX/seq/mav0/imu0/._data.csv", "litter");
  WriteFile(files_.parent() / "._seq.zip", "litter");
  WriteFile(files_.folder() / "dso/cam0/times.txt", "");
  fs::create_directory_symlink(files_.parent(), files_.parent() / "loop");
  for (const fs::path& path : {files_.folder(), files_ / "", files_ / "..", files_.parent()}) {
    ExpectSameSequence(path, "vol \xC3\xA0 5 (copy)");
  }
}

TEST_F(Packed, InAReadOnlyFolderThatIsLeftAsItWas) {
  constexpr auto kWrite = fs::perms::owner_write;
  fs::permissions(files_ / "", kWrite, fs::perm_options::remove);
  ExpectSameSequence(files_.folder(), "vol \xC3\xA0 5 (copy)");
  fs::permissions(files_ / "", kWrite, fs::perm_options::add);
  EXPECT_TRUE(EntriesOf(files_.folder()) == entries_);
}

TEST_F(Packed, InAZip) {
  ExpectSameSequence(Put("stored.zip", ZipOf(entries_, Packing::kStored)), "stored");
  ExpectSameSequence(Put("bare.ZIP", ZipOf(EntriesOf(files_ / ""))), "bare");
  ZipEntries from_windows = {{"__MACOSX/x/mav0/imu0/._data.csv", "litter"}};
  for (const auto& [name, bytes] : entries_)
    from_windows[".\\x\\" + Replaced(name, "/", "\\")] = bytes;
  ExpectSameSequence(Put("download", ZipOf(from_windows)), "x");
}

TEST_F(Packed, InATarOfAnyDialect) {
  const std::string long_name(90, 'n');
  fs::copy(files_.folder(), files_.parent() / long_name, fs::copy_options::recursive);
  for (const std::string format : {"gnu", "pax", "ustar"}) {
    const std::string tar = OutputOf(
        {"tar", "-c", "--sort=name", "--format", format, "-C", files_.parent(), long_name});
    ExpectSameSequence(Put(format + "/a.tar", tar), long_name);
    const fs::path cut = Put(format + "/cut.tar", tar.substr(0, tar.size() - 20'000));
    EXPECT_THAT(Joined(Sequence(FindSequences({cut}).at(0), {}).data().warnings),
                Mentions("cut short"));
  }
}

TEST_F(Packed, WithLinksThatStayInsideTheArchive) {
  const fs::path linked = folder_ / "linked/walk";
  fs::create_directories(linked);
  fs::copy(files_.folder(), linked, fs::copy_options::recursive);
  const auto move_behind_link = [&](const std::string& name, const std::string& target) {
    const fs::path link = linked / "mav0" / name;
    fs::create_directories((link.parent_path() / target).lexically_normal().parent_path());
    fs::rename(link, link.parent_path() / target);
    fs::create_symlink(target, link);
  };
  move_behind_link("cam0/data", "../../../store/left");
  move_behind_link("imu0/data.csv", "../../.blobs/caf\xC3\xA9");
  fs::create_hard_link(linked / "mav0/cam1/data.csv", linked / ".first");
  fs::create_directory_symlink(".", folder_ / "linked/loop");
  fs::create_symlink("circle", folder_ / "linked/circle");
  for (const std::string format : {"gnu", "pax"}) {
    const std::string tar =
        OutputOf({"tar", "-c", "--sort=name", "--format", format, "-C", folder_ / "linked", "."});
    ExpectSameSequence(Put(format + ".tar", tar), "walk");
  }
  fs::remove(folder_ / "linked/circle");
  OutputOf({"cmake", "-E", "chdir", folder_ / "linked", "cmake", "-E", "tar", "cf", "../a.zip",
            "--format=zip", "walk", "store"});
  ExpectSameSequence(folder_ / "a.zip", "walk");

  const fs::path part = Put("part.tar", OutputOf({"tar", "-c", "-C", linked, "."}));
  EXPECT_THAT(RefusalOf([&] { Sequence(FindSequences({part}).at(0), {}); }),
              Mentions("cam0/data/", "link", "outside the archive", "--dereference"));
}

TEST_F(Packed, InATarWithAZeroedHeaderOrWithoutItsEnd) {
  const std::string tar =
      OutputOf({"tar", "-c", "--sort=name", "--blocking-factor=1", "-C", files_.folder(), "mav0"});
  const auto data_of = [&](const std::string& name, const std::string& bytes) {
    return Sequence(FindSequences({Put(name, bytes)}).at(0), {}).data();
  };
  EXPECT_EQ(Joined(data_of("whole.tar", tar).warnings), "");
  EXPECT_THAT(Joined(data_of("open.tar", tar.substr(0, tar.size() - 1024)).warnings),
              Mentions("cut short"));
  const size_t header = tar.find("mav0/cam0/data/1");
  const SequenceData damaged =
      data_of("hole.tar", std::string(tar).replace(header, 512, 512, '\0'));
  EXPECT_THAT(Joined(damaged.warnings), Mentions("damaged"));
  EXPECT_EQ(damaged.imu.size(), 600) << "it lies after the hole";
}

TEST_F(Packed, BesideItsUnpackedCopyIsOneRecording) {
  fs::copy(files_.folder(), folder_ / "walk", fs::copy_options::recursive);
  Put("walk/notes.txt", "added later");
  Put("download.zip", ZipOf(entries_));
  Put("all.zip", ZipOf({{"flight.zip", ZipOf(entries_)}}));
  Put("backup.tar", OutputOf({"tar", "-c", "-C", files_.folder(), "mav0"}));
  const std::string calibration = "mav0/cam1/sensor.yaml";
  ZipEntries recalibrated = entries_;
  recalibrated[calibration] = Replaced(entries_[calibration], "49.5", "49.6");
  Put("walk.zip", ZipOf(recalibrated));
  const std::vector<SequenceSource> sources = FindSequences({folder_.path()});
  ASSERT_EQ(sources.size(), 1);
  EXPECT_EQ(sources[0].path, folder_ / "walk/mav0");
  EXPECT_THAT(NamesUnder({folder_ / "download.zip", folder_ / "walk"}), ElementsAre("walk"));
  EXPECT_THAT(NamesUnder({folder_ / "download.zip", folder_ / "all.zip"}), ElementsAre("download"));

  // Under a name of its own, other contents are meant as an experiment.
  Put("recalibrated.zip", ZipOf(recalibrated));
  entries_["mav0/imu0/data.csv"] = Replaced(entries_["mav0/imu0/data.csv"], "-0.25", "-0.26");
  Put("walk.zip", ZipOf(entries_));
  EXPECT_THAT(NamesUnder({folder_.path()}), ElementsAre("recalibrated", "walk", "walk-2"));
}

TEST_F(Packed, DeepInFoldersUpToTheLimit) {
  std::string path;
  for (int depth = 2; depth < dataset::kMaxFolderDepth; ++depth) path += "d/";
  fs::create_directories(folder_ / "tree" / path / "walk/mav0/imu0");
  EXPECT_THAT(NamesUnder({folder_ / "tree"}), ElementsAre("walk"));
  fs::create_directories(folder_ / "other/mav0/imu0");
  const fs::path zip = Put("zipped/a.zip", ZipOf(EntriesOf(files_.folder(), path + "a/b/")));
  for (const fs::path& top : {folder_.path(), zip}) {
    EXPECT_THAT(RefusalOf([&] { FindSequences({top}); }), Mentions("limit of 64 folders"));
  }
}

TEST_F(Packed, BesideItsOwnBagWhichAddsNothing) {
  Put("V2_01.bag", "#ROSBAG V2.0\n");
  Put("V2_01.zip", ZipOf(entries_));
  ExpectSameSequence(folder_.path(), "V2_01");
}

TEST_F(Packed, InAKindOfFileThatIsNamedWithItsCure) {
  const auto refusal = [](const fs::path& path) {
    return RefusalOf([&] { Sequence(FindSequences({path}).at(0), {}); });
  };
  Put("film/walk.mp4", std::string(4, '\0') + "ftypisom");
  EXPECT_THAT(refusal(folder_ / "film/walk.mp4"), Mentions("a video", "cam0/TIMESTAMP.png"));
  EXPECT_THAT(refusal(folder_ / "film"), Mentions("walk.mp4", "a video"));
  EXPECT_THAT(refusal(Put("a.tgz", "\x1F\x8B")), Mentions("gzip", "gunzip"));
  EXPECT_THAT(refusal(Put("bags.zip", ZipOf({{"a.bag", "#ROSBAG"}}))), Mentions("a.bag", "Unpack"));
  std::string zip = ZipOf({{"imu0/data.csv", std::string(999, '1')}});
  zip[8] = zip[zip.find("PK\x01\x02") + 10] = 9;
  EXPECT_THAT(refusal(Put("windows.zip", zip)), Mentions("Deflate64", "7z"));
}

TEST_F(Packed, InZipsWithinAZip) {
  for (const Packing outer : {Packing::kStored, Packing::kDeflated}) {
    for (const Packing inner : {Packing::kStored, Packing::kDeflated}) {
      const ZipEntries room = {{"room/V2_01/V2_01.zip", ZipOf(entries_, inner)},
                               {"room/V2_01/V2_01.bag", ""}};
      const TemporaryFolder folder;
      WriteFile(folder / "room.zip", ZipOf(room, outer));
      ExpectSameSequence(folder / "room.zip", "V2_01");
      ExpectSameSequence(folder.path(), "V2_01");
    }
  }
}

TEST_F(Packed, InADeflatedInnerZipThatIsDamaged) {
  std::string zip = ZipOf({{"a.zip", ZipOf(entries_)}});
  zip[zip.size() / 2] ^= 1;
  EXPECT_THAT(RefusalOf([&] { FindSequences({Put("room.zip", zip)}); }),
              Mentions("room.zip/a.zip", "damaged"));
}

TEST_F(Packed, InAZipWithMoreEntriesThanZip32Holds) {
  for (int i = 0; i < 66'000; ++i) entries_["a/" + std::to_string(i)];
  std::string zip = ZipOf(entries_, Packing::kStored);
  const auto source =
      FindSequences({Put("big.zip", ZipOf({{"a.zip", zip}}, Packing::kStored))}).at(0);
  EXPECT_EQ(ContentOf(Sequence(source, {})), ContentOf(files_.Open()));
  constexpr size_t kThirdByteOfCount = 34;
  zip[zip.rfind("PK\x06\x06") + kThirdByteOfCount] = 100;
  EXPECT_THAT(RefusalOf([&] { FindSequences({Put("many.zip", zip)}); }),
              Mentions("entries", "limit of 500000"));
}

TEST_F(Packed, AndReadFromSeveralThreads) {
  for (const Packing outer : {Packing::kStored, Packing::kDeflated}) {
    const auto zip = Put(outer == Packing::kStored ? "stored.zip" : "deflated.zip",
                         ZipOf({{"b.zip", ZipOf(entries_)}}, outer));
    const Sequence sequence(FindSequences({zip}).at(0), {});
    std::array<std::string, 3> contents;
    {
      std::vector<std::jthread> threads;
      threads.reserve(contents.size());
      for (std::string& content : contents)
        threads.emplace_back([&] { content = ContentOf(sequence); });
    }
    EXPECT_THAT(contents, testing::Each(ContentOf(files_.Open())));
  }
}

TEST_F(Packed, WithNamesThatClimbOutIgnored) {
  entries_["../escaped/mav0/imu0/data.csv"] = "1";
  entries_["mav0/../../imu0/data.csv"] = "1";
  ExpectSameSequence(Put("in/a.zip", ZipOf(entries_)), "a");
  EXPECT_EQ(EntriesOf(folder_.path()).size(), 1);
}

TEST_F(Packed, WithDamageThatTheChecksumsCatch) {
  std::string zip = ZipOf(entries_, Packing::kStored);
  zip[zip.find(",-0.25,") + 4] = '3';
  EXPECT_THAT(RefusalOf([&] { Sequence(FindSequences({Put("a.zip", zip)}).at(0), {}); }),
              Mentions("a.zip/mav0/imu0/data.csv", "CRC"));
}

TEST_F(Packed, BesideADamagedZipThatFailsAlone) {
  const std::string zip = ZipOf(entries_);
  const fs::path cut = Put("cut.zip", zip.substr(0, zip.size() / 2));
  Put("good.zip", zip);
  Put("photos.zip", ZipOf({{"a.txt", "no sequence"}}));
  EXPECT_THAT(RefusalOf([&] { FindSequences({cut}); }), Mentions("cut.zip", "cut short"));
  EXPECT_THAT(NamesUnder({folder_.path()}), ElementsAre("cut", "good"));
  EXPECT_THAT(RefusalOf([&] { Sequence(FindSequences({folder_.path()})[0], {}); }),
              Mentions("cut.zip"));
}

TEST_F(Packed, WithinTheLimits) {
  std::string zip = ZipOf(entries_);
  for (size_t depth = 1; depth < dataset::kMaxArchiveDepth; ++depth) zip = ZipOf({{"n.zip", zip}});
  ExpectSameSequence(Put("deep.zip", zip), "n");
  EXPECT_THAT(RefusalOf([&] {
                FindSequences({Put("deeper.zip", ZipOf({{"n.zip", zip}}))});
              }),
              Mentions("nested 5 deep", "limit of 4"));
  entries_["mav0/imu0/data.csv"] = std::string(33 * dataset::kMebibyte, '\n');
  EXPECT_THAT(
      RefusalOf([&] { Sequence(FindSequences({Put("bomb.zip", ZipOf(entries_))}).at(0), {}); }),
      Mentions("expand to 33 MiB", "limit of 100"));
}

TEST(FindSequences, GivesUniqueNamesInAFixedOrder) {
  const TemporaryFolder folder;
  for (const char* path : {"b/day1/seq", "b/day2/seq", "a/only", "a/\xE9"}) {
    fs::create_directories(folder / path / "mav0/imu0");
  }
  WriteFile(folder / "a/only.zip", ZipOf({{"mav0/imu0/data.csv", ""}}));
  EXPECT_THAT(NamesUnder({folder.path()}),
              ElementsAre("only", "only-2", "\\xE9", "day1/seq", "day2/seq"));
  EXPECT_THAT(NamesUnder({folder / "b/day2", folder / "b"}), ElementsAre("day2/seq", "day1/seq"));
  EXPECT_EQ(FindSequences({folder / "a/\xE9"}).at(0).unescaped_name, "\xE9");
}

TEST(FindSequences, SaysWhyThereIsNone) {
  const TemporaryFolder folder;
  EXPECT_THAT(RefusalOf([&] { FindSequences({folder / "typo"}); }),
              Mentions("typo: no such file or folder"));
  EXPECT_THAT(RefusalOf([&] { FindSequences({folder.path()}); }),
              Mentions("holds no sequence", "mav0"));
}

}  // namespace
}  // namespace rivio
