#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "flags/command_line.h"
#include "report/gate.h"
#include "rivio/estimator/registry.h"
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

/// The filters that `--filter` names. Throws InputError for an unknown or repeated one.
std::vector<FilterKind> FindFilters(std::span<const std::string> names);

/// The flags for other systems. It must outlive the parsing.
class SystemFlags {
 public:
  /// `with_files` adds --external beside --system.
  void AddTo(CommandLine& line, bool with_files);

  /// Also reads `--filter none`.
  void Apply(RunRequest& request) const;

 private:
  std::vector<ExternalSystem> systems_;
  TrajectoryHints hints_;
  std::optional<CovarianceFrame> covariance_frame_;
  std::optional<double> time_limit_s_;
};

void AddShareFlag(CommandLine& line, const std::string& name, std::optional<double>& share,
                  const std::string& help);

/// The flags that `compare`, `history` and `run --against` share. It must outlive the parsing.
class ToleranceFlags {
 public:
  void AddTo(CommandLine& line);

  /// The defaults, then the file, then the flags.
  Tolerances Resolve() const;

 private:
  std::filesystem::path file_;
  std::optional<double> accuracy_;
  std::optional<double> consistency_;
  std::optional<double> coverage_;
  std::optional<double> time_;
};

}  // namespace rivio::cli
