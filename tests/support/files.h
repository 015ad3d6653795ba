#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <string>
#include <string_view>

namespace rivio::test {

/// A new empty folder, removed with its contents on destruction.
class TemporaryFolder {
 public:
  TemporaryFolder();
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

std::string ReadFile(const std::filesystem::path& file);

/// Also makes the folders above the file.
void WriteFile(const std::filesystem::path& file, std::string_view bytes);

std::filesystem::path SourceFolder();

/// The folder named by RIVIO_TEST_DATA, which holds real/ and trajectories/. Empty when unset.
std::filesystem::path TestDataFolder();

}  // namespace rivio::test

#define RIVIO_REQUIRE_TEST_DATA()              \
  if (::rivio::test::TestDataFolder().empty()) \
  GTEST_SKIP() << "Set RIVIO_TEST_DATA to run the tests on real data"
