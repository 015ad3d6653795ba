#pragma once

#include <optional>
#include <vector>

#include "flags/command_line.h"
#include "rivio/pipeline/run.h"

namespace rivio::cli {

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

}  // namespace rivio::cli
