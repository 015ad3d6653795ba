#include "common/files/result_folder.h"

#include <gmock/gmock.h>

#include "common/files/atomic_file.h"
#include "common/files/own_files.h"
#include "support/files.h"

namespace rivio {
namespace {

using test::ReadFile;
using test::WriteFile;

class Results : public testing::Test {
 protected:
  static constexpr ResultKind kKind = {"test", "main"};

  std::filesystem::path Publish(const std::string& text, const std::string& file,
                                std::set<std::string> holdings = {},
                                const std::vector<std::filesystem::path>& inputs = {}) const {
    ResultFolder folder(out_, kKind);
    folder.Protect(inputs);
    for (const std::string& name : {std::string("main"), file})
      WriteFile(folder.Staging() / name, text);
    folder.SetStandIn(WriterOf("stand-in"));
    return folder.Publish({{}, {file}, std::move(holdings)});
  }

  const test::TemporaryFolder parent_;
  const std::filesystem::path out_ = parent_ / "out";
};

TEST_F(Results, ReplaceOnlyTheirOwnUnchangedFiles) {
  Publish("first", "a/x");
  WriteFile(out_ / "a/mine", "mine");
  EXPECT_EQ(Publish("second", "b/y"), "");
  EXPECT_FALSE(std::filesystem::exists(out_ / "a/x"));
  EXPECT_THROW(Publish("third", "a/mine"), OutputError);
  EXPECT_THROW(Publish("third", "a/mine/z"), OutputError);
  WriteFile(out_ / "b/y", "edited");
  EXPECT_THROW(Publish("third", "b/y"), OutputError);
  EXPECT_EQ(ReadFile(out_ / "main"), "second");
  Publish("third", "c");
  EXPECT_EQ(ReadFile(out_ / "b/y"), "edited");
  EXPECT_EQ(ReadFile(out_ / "a/mine"), "mine");
}

TEST_F(Results, KeepAnInputUnderAnySpelling) {
  Publish("first", "a/x");
  std::filesystem::create_symlink(out_ / "a/../a/x", parent_ / "link");
  EXPECT_THROW(Publish("second", "a/x", {}, {parent_ / "link"}), OutputError);
  Publish("second", "b", {}, {parent_ / "link"});
  EXPECT_EQ(ReadFile(out_ / "a/x"), "first");
  Publish("third", "a/x");
  EXPECT_EQ(ReadFile(out_ / "a/x"), "third");
}

TEST_F(Results, KeepEveryEarlierOneThatHeldMore) {
  Publish("first", "x", {"1", "2", "3"});
  EXPECT_EQ(Publish("second", "x", {"1", "2"}), out_ / "previous-result");
  EXPECT_EQ(Publish("third", "x", {"1"}), out_ / "previous-result-2");
  EXPECT_EQ(Publish("fourth", "x", {"1", "4"}), "");
  EXPECT_EQ(ReadFile(out_ / "previous-result/x"), "first");
  EXPECT_EQ(ReadFile(out_ / "previous-result-2/main"), "second");
}

TEST_F(Results, ThatAKillLeftHalfPlacedAreCompletedByTheNextProcess) {
  Publish("first", "old");
  // As it is when the stand-in has just taken the place of the main file.
  const std::filesystem::path work = out_ / ".rivio/results/test";
  Manifest next = {{}, {"new"}};
  for (const char* file : {"main", "new", "page"}) {
    WriteFile(work / "staged" / file, "second");
    next.Add(work / "staged", file);
  }
  WriteFile(out_ / "main", "stand-in");
  next.stand_in = FingerprintOfFile(out_ / "main").value();
  WriteManifest(work / "journal", next);
  WriteFile(out_ / "page", "the user's, since the kill");

  EXPECT_TRUE(ResultFolder(out_, kKind).earlier().IsIntact(out_, "main"));
  EXPECT_EQ(ReadFile(out_ / "main"), "second");
  EXPECT_EQ(ReadFile(out_ / "new"), "second");
  EXPECT_FALSE(std::filesystem::exists(out_ / "old"));
  EXPECT_EQ(ReadFile(out_ / "page"), "the user's, since the kill");
}

TEST_F(Results, LeaveNoTraceWhenNothingIsPublished) {
  ResultFolder(out_, kKind).Staging();
  EXPECT_FALSE(std::filesystem::exists(out_));
}

}  // namespace
}  // namespace rivio
