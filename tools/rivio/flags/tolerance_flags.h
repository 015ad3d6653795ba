#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "flags/command_line.h"
#include "report/gate.h"

namespace rivio::cli {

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
