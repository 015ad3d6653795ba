#include "dataset/tables/table_reader.h"

#include "common/text/strings.h"
#include "dataset/fixtures/input_fixtures.h"
#include "rivio/dataset/trajectory_file.h"

namespace rivio::dataset {
namespace {

using namespace test;
using testing::ElementsAre;
using testing::IsEmpty;

/// All cells, row after row.
std::vector<double> NumbersOfTable(std::string_view text, Warnings* out = nullptr) {
  Warnings warnings;
  TableReader table(std::make_unique<MemoryStream>("t.csv", text), warnings);
  const size_t columns = table.columns();
  std::vector<double> numbers;
  do {
    for (size_t i = 0; i < columns; ++i) numbers.push_back(table.Number(i));
  } while (table.Next());
  if (out != nullptr) *out = warnings;
  return numbers;
}

std::string TableRefusal(const std::string& text) {
  return RefusalOf([&] { NumbersOfTable(text); });
}

TEST(TableReader, ReadsNumbersAsTheyAreSpelled) {
  EXPECT_THAT(NumbersOfTable("+1.5,.5,5.,1E-2,\"2.5\",=\"7\",'8,1e-999"),
              ElementsAre(1.5, 0.5, 5, 0.01, 2.5, 7, 8, 0));
  EXPECT_THAT(NumbersOfTable("1,5 -2,25\n3 4,5e1\n"), ElementsAre(1.5, -2.25, 3, 45));
  EXPECT_THAT(NumbersOfTable("\"1,5\",\"2,5\"\n"), ElementsAre(1.5, 2.5));
  EXPECT_THAT(NumbersOfTable("1.5,\t2.5\n"), ElementsAre(1.5, 2.5));
}

TEST(TableReader, SkipsRepeatedAndNumberedHeaders) {
  EXPECT_THAT(NumbersOfTable("a,b\n1,2\na,b\n3,4\n"), ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(NumbersOfTable("0,1,2,3\n5,6,7,8\n"), ElementsAre(5, 6, 7, 8));
}

TEST(TableReader, KeepsLinesWholeAcrossBlocks) {
  std::string text;
  for (int i = 1; i <= 30'000; ++i) text += std::to_string(i) + ",0.5\r\n";
  for (const std::string& encoded : {text, AsUtf16(text, false, true)}) {
    const std::vector<double> numbers = NumbersOfTable(encoded);
    ASSERT_EQ(numbers.size(), 60'000);
    for (size_t i = 0; i < 30'000; ++i) ASSERT_EQ(numbers[2 * i], i + 1);
  }
  EXPECT_THAT(TableRefusal(text + "1,x\n"), Mentions("t.csv:30001:"));
}

TEST(TableReader, SkipsALastRowThatIsCutShort) {
  for (const std::string tail : {"4", "4,5", "4,5\n\n", "4,5,", "4,5,-", "4,5,1.5e"}) {
    Warnings warnings;
    EXPECT_THAT(NumbersOfTable("1,2,3\n" + tail, &warnings), ElementsAre(1, 2, 3)) << tail;
    EXPECT_THAT(Joined(warnings), Mentions("t.csv:2:", "cut short")) << tail;
  }
}

TEST(TableReader, WarnsOfALastNumberThatSeemsCut) {
  std::string rows;
  for (int i = 0; i < 30; ++i) rows += "1,9.8125\n";
  Warnings warnings;
  EXPECT_EQ(NumbersOfTable(rows + "1,9.8", &warnings).back(), 9.8);
  EXPECT_THAT(Joined(warnings), Mentions("t.csv:31:", "may be cut short"));
  NumbersOfTable(rows + "1,9.8\n", &warnings);
  EXPECT_THAT(warnings, IsEmpty());
}

TEST(TableReader, NamesThePlaceOfAMalformedRow) {
  EXPECT_THAT(TableRefusal("#a,b,c\n1,2,3\n4,5\n6,7,8\n"),
              Mentions("t.csv:3: expected 3 columns, found 2"));
  EXPECT_THAT(TableRefusal("1,2,3\n4,5,67,8,9\n"),
              Mentions("t.csv:2: expected 3 columns, found 5"));
  EXPECT_THAT(TableRefusal("1,2,3\n4,,6\n"), Mentions("t.csv:2: column 2", "empty"));
  EXPECT_THAT(TableRefusal("1,2,3\nsome words\n"), Mentions("t.csv:2:"));
  for (const std::string cell :
       {"nan", "-inf", "1e999", "n/a", "#DIV/0!", "1.2.3", "5-", "(5)", "0x10"}) {
    EXPECT_THAT(TableRefusal("1,2,3\n4," + cell + ",6\n"), Mentions("t.csv:2: column 2", cell));
  }
}

TEST(TableReader, DoesNotTakeADamagedFirstRowForATitle) {
  EXPECT_THAT(TableRefusal("1,x,y,z\n1,2,3,4\n"), Mentions("t.csv:1: column 2"));
  EXPECT_THAT(TableRefusal("n/a,1.png\n2,2.png\n"), Mentions("t.csv:1: column 1"));
  EXPECT_THAT(TableRefusal("#N/A,2,3,4\n1,2,3,4\n"), Mentions("t.csv:1: column 1"));
  EXPECT_THAT(TableRefusal("x,2,3,4\n1,2,3,4\n"), Mentions("t.csv:1: column 1"));
}

TEST(TableReader, RefusesThousandsSeparators) {
  EXPECT_THAT(TableRefusal("1,5;2\n1.234;2\n"), Mentions("t.csv:2:", "decimal mark"));
  EXPECT_THAT(TableRefusal("1.5,2\n\"1,234\",2\n"), Mentions("t.csv:2:", "decimal mark"));
}

TEST(TableReader, SaysWhatAFileIsInstead) {
  EXPECT_THAT(TableRefusal(""), Mentions("empty"));
  EXPECT_THAT(TableRefusal("#timestamp,x\n"), Mentions("no rows"));
  EXPECT_THAT(TableRefusal("PK\x03\x04...."), Mentions("workbook"));
  EXPECT_THAT(TableRefusal("\x1F\x8B\x08...."), Mentions("gzip"));
  EXPECT_THAT(TableRefusal("version https://git-lfs.github.com/spec/v1\n"), Mentions("Git LFS"));
  EXPECT_THAT(TableRefusal("1,2\n" + std::string(kMaxLineBytes + 1, '7')),
              Mentions("t.csv:2:", "limit"));
}

TEST(TableReader, DecodesUtf16OnlyByItsMark) {
  for (const bool big_endian : {false, true}) {
    EXPECT_THAT(TableRefusal(AsUtf16("a,b\n1,2\n", big_endian, false)),
                Mentions("t.csv", "without a byte-order mark", "Save it as UTF-8"));
  }
  const std::string lone_half("\x3D\xD8", 2);
  EXPECT_THAT(TableRefusal(AsUtf16("1,2", false, true) + lone_half + AsUtf16("5\n", false, false)),
              Mentions("UTF-16 is damaged"));
}

TEST(TableReader, TakesNoTitleForAKindOfFile) {
  for (const std::string title : {"PKU campus", "Run 12, AVI export", "BZh", "Rar!"}) {
    EXPECT_THAT(NumbersOfTable(title + "\n1,2\n"), ElementsAre(1, 2)) << title;
  }
}

TEST(TableReader, SkipsAndNamesEveryRowThatAZeroedBlockTouches) {
  constexpr size_t kRowBytes = 16;
  std::string clean;
  for (int i = 100'000; i < 120'000; ++i) clean += std::to_string(i) + ",0.062525\n";
  for (const size_t bytes : {512, 4096, 150'000}) {
    for (const size_t from : {size_t{0}, size_t{14}, size_t{65'530}, clean.size() - bytes - 5,
                              clean.size() - bytes - kRowBytes / 2}) {
      std::string text = clean;
      text.replace(from, bytes, bytes, '\0');
      std::vector<double> expected;
      for (size_t row = 0; row < 20'000; ++row) {
        if (row >= from / kRowBytes && row <= (from + bytes) / kRowBytes) continue;
        expected.insert(expected.end(), {100'000 + static_cast<double>(row), 0.062525});
      }
      Warnings warnings;
      EXPECT_TRUE(NumbersOfTable(text, &warnings) == expected) << bytes << " from " << from;
      EXPECT_THAT(Joined(warnings),
                  Mentions("t.csv:" + std::to_string(from / kRowBytes + 1) + ":",
                           std::to_string(20'000 - expected.size() / 2) + " lost rows"));
    }
  }
}

TEST(TableReader, WarnsOfZerosAfterTheLastRow) {
  Warnings warnings;
  EXPECT_THAT(NumbersOfTable("1,2\n" + std::string(400, '\0'), &warnings), ElementsAre(1, 2));
  EXPECT_THAT(Joined(warnings), Mentions("t.csv:2:", "may stand in", "100 lost rows"));
}

TEST(TableReader, DoesNotTakeGarbledRowsForATitle) {
  for (const std::string& junk : {std::string(4096, '\xFF') + "5,2", std::string("#a\x02\x91z")}) {
    Warnings warnings;
    EXPECT_THAT(NumbersOfTable(junk + "\n3,4\n", &warnings), ElementsAre(3, 4));
    EXPECT_THAT(Joined(warnings), Mentions("t.csv:1:", "garbled", "lost row"));
  }
}

TEST(TableReader, NamesItsLimits) {
  std::string titles;
  for (size_t i = 0; i < kMaxTitleLines; ++i) titles += "a note\n";
  EXPECT_THAT(NumbersOfTable(titles + "1,2\n"), ElementsAre(1, 2));
  EXPECT_THAT(TableRefusal(titles + "one more\n1,2\n"),
              Mentions("t.csv:101:", "limit of 100 title lines"));
  EXPECT_THAT(TableRefusal("1,2\n" + std::string(kMaxZeroedBytes + 1, '\0')),
              Mentions("t.csv:2:", "limit of 64 MiB"));
}

TEST(LineReader, RefusesAZeroedBlockUnlessItsCallerCountsThem) {
  const std::string text = "a: 1\n" + std::string(512, '\0');
  LineReader lines(std::make_unique<MemoryStream>("c.yaml", text));
  EXPECT_EQ(lines.Next(), "a: 1");
  EXPECT_THAT(RefusalOf([&] { lines.Next(); }), Mentions("c.yaml:2:", "zero bytes"));
}

TEST(Printable, LeavesOnlyValidUtf8) {
  EXPECT_EQ(Printable("caf\xC3\xA9 \xF0\x9F\x99\x82"), "caf\xC3\xA9 \xF0\x9F\x99\x82");
  EXPECT_EQ(Printable("\xE9\x1B[\xED\xA0\x80\xC3"), "\\xE9\\x1B[\\xED\\xA0\\x80\\xC3");
}

class SavedAs : public testing::TestWithParam<size_t> {};

TEST_P(SavedAs, GivesTheSameSequence) {
  const SmallSequence files;
  const Sequence clean = files.Open();
  const std::string content = ContentOf(clean);
  for (const char* table : {"imu0/data.csv", "cam0/data.csv", "cam1/data.csv"}) {
    WriteFile(files / table, TableForms()[GetParam()].from_clean_csv(ReadFile(files / table)));
  }
  const Sequence saved = files.Open();
  EXPECT_EQ(ContentOf(saved), content);
  EXPECT_EQ(saved.data().fingerprints.imu, clean.data().fingerprints.imu);
  EXPECT_EQ(saved.data().fingerprints.frames, clean.data().fingerprints.frames);
  EXPECT_THAT(Joined(saved.data().warnings), IsEmpty());
}

TEST_P(SavedAs, GivesTheSameGroundTruth) {
  const SmallSequence files;
  const auto file = files / "state_groundtruth_estimate0/data.csv";
  const TrajectoryFile clean = ReadTrajectory(file);
  WriteFile(file, TableForms()[GetParam()].from_clean_csv(ReadFile(file)));
  const TrajectoryFile saved = ReadTrajectory(file);
  EXPECT_EQ(FingerprintOf(saved.trajectory), FingerprintOf(clean.trajectory));
  EXPECT_EQ(saved.motion.at(7).accel_bias_mps2, clean.motion.at(7).accel_bias_mps2);
}

INSTANTIATE_TEST_SUITE_P(Tables, SavedAs, testing::Range(size_t{0}, TableForms().size()),
                         [](const auto& row) { return TableForms()[row.param].name; });

}  // namespace
}  // namespace rivio::dataset
