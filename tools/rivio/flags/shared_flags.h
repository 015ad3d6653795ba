#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "flags/command_line.h"
#include "rivio/pipeline/run.h"
#include "rivio/pipeline/settings.h"

namespace rivio::cli {

/// Which part of a recording to read, and the files that replace its own.
struct DatasetFlags {
  /// `--start`, `--calibration`, `--topics`, `--groundtruth` and the like, in a new section.
  void AddTo(CommandLine& line);

  /// With the choice of cameras and the dataset settings filled in.
  SequenceOptions Options(const Settings& settings) const;

  SequenceOptions options;
  std::filesystem::path ground_truth_file;
};

class SettingsFlags {
 public:
  /// `--profile`, `--config` and `--set`, in a new section.
  void AddTo(CommandLine& line);

  /// `--cameras`, `--frontend` and `--init`, for commands that read recordings. Call it next.
  void AddRecordingFlagsTo(CommandLine& line);

  /// Only `--cameras`.
  void AddCamerasFlagTo(CommandLine& line);

  /// For ExpandSweep or ResolveSettings: those of the files, then those of the flags in order.
  std::vector<Assignment> Assignments() const;

 private:
  void AddShorthand(CommandLine& line, const std::string& flag, const std::string& key,
                    const std::string& choices, const std::string& help);

  std::vector<std::filesystem::path> files_;
  std::vector<Assignment> from_flags_;
};

/// Sets `threads` to what this process may use, and adds `--threads`.
void AddThreadsFlag(CommandLine& line, int& threads);

/// `--data`.
void AddDataKindFlag(CommandLine& line, std::optional<DataKind>& kind);

void AddReferenceFlag(CommandLine& line, ReferenceChoice& reference);

/// `filters` holds the default. Look the names up with FindEstimator.
void AddFilterFlag(CommandLine& line, std::vector<std::string>& filters);

}  // namespace rivio::cli
