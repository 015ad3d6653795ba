#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <functional>
#include <map>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "cli/program.h"

namespace rivio::test {

using Words = std::vector<std::string>;

Words operator+(Words first, const Words& second);

/// A few seconds of the demo, with `mav0/tracks.csv` in place of images.
void WriteTrackedSequence(const std::filesystem::path& folder, uint64_t seed = 0);

class TwoTrackedSequences : public testing::Test {
 protected:
  TwoTrackedSequences() {
    WriteTrackedSequence(data_ / "one", 1);
    WriteTrackedSequence(data_ / "two", 2);
  }

  const TemporaryFolder folder_;
  const std::filesystem::path data_ = folder_ / "data";
};

/// "run" on a folder of such sequences, with their tracks.
Words RunOnTracks(const std::filesystem::path& parent, const std::filesystem::path& out);

/// The first frames of a real sequence, as files that a test may edit.
void CopyRealClip(const std::string& name, const std::filesystem::path& folder, size_t frames);

void EditFile(const std::filesystem::path& file, const std::function<void(std::string&)>& edit);

/// Adds a failure to the test unless the program exits with `exit_code`.
Outcome ExpectExit(int exit_code, const Words& arguments);

nlohmann::json ReportWithoutTiming(const std::filesystem::path& out);

/// The bytes of each run's trajectory, in the order of the report.
std::vector<std::string> TrajectoriesIn(const std::filesystem::path& out);

/// The bytes of every file below `folder`, by relative path; hidden folders are left out.
std::map<std::string, std::string> VisibleFilesIn(const std::filesystem::path& folder);

size_t CountOccurrences(const std::string& text, const std::string& part);

}  // namespace rivio::test
