#include "common/files/atomic_file.h"

#include <gmock/gmock.h>

#include "support/files.h"

namespace rivio {
namespace {

TEST(AtomicFile, KeepsTheOldContentsUntilCommitted) {
  const test::TemporaryFolder folder;
  const std::filesystem::path file = folder / "new/file";
  WriteFileAtomically(file, "old");
  const std::string large(200'000, 'x');
  AtomicFile output(file);
  output.Write("a");
  output.Write(large);
  output.Write("b");
  EXPECT_EQ(test::ReadFile(file), "old");
  output.Commit();
  EXPECT_EQ(test::ReadFile(file), "a" + large + "b");
}

TEST(AtomicFile, LeavesNothingWhenAbandoned) {
  const test::TemporaryFolder folder;
  AtomicFile(folder / "file").Write("text");
  RequireWritableFolder(folder.path());
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

TEST(AtomicFile, WritesThroughALink) {
  const test::TemporaryFolder folder;
  test::WriteFile(folder / "target", "old");
  std::filesystem::create_symlink(folder / "target", folder / "link");
  WriteFileAtomically(folder / "link", "new");
  EXPECT_EQ(test::ReadFile(folder / "target"), "new");
}

TEST(AtomicFile, NamesWhatStandsInTheWay) {
  const test::TemporaryFolder folder;
  test::WriteFile(folder / "file", "");
  EXPECT_THAT([&] { RequireWritableFolder(folder / "file/below"); },
              testing::ThrowsMessage<OutputError>(testing::HasSubstr("where a folder is needed")));
  EXPECT_THAT([&] { WriteFileAtomically(folder.path(), "text"); },
              testing::ThrowsMessage<OutputError>(testing::HasSubstr("not a folder")));
}

}  // namespace
}  // namespace rivio
