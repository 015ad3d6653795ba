#pragma once

#include <chrono>
#include <filesystem>
#include <mutex>
#include <span>
#include <string>
#include <string_view>

namespace rivio::cli {

/// Writes text for people to standard output, with its long lines broken.
void Print(std::string_view text);

/// For what programs read, and for paths.
void PrintVerbatim(std::string_view text);

/// Writes "warning: ..." to standard error.
void Warn(std::string_view message);

/// Writes the file whole or not at all; "-" is standard output.
void WriteOutput(const std::filesystem::path& file, std::string_view text);

/// Call it before the work, for each file that WriteOutput will get. See RequireReplaceable.
void RequireOutput(const std::filesystem::path& file, std::string_view mark,
                   std::span<const std::filesystem::path> inputs);

/// Tells where an earlier result was kept, unless the path is empty.
void WarnOfKeptResult(const std::filesystem::path& place);

/// Progress on standard error: a bar on a terminal, and a plain line now and then elsewhere.
/// Any thread may call it.
class ProgressDisplay {
 public:
  ProgressDisplay();
  ~ProgressDisplay();

  /// Cheap enough to call for every frame.
  void Update(double fraction_done, std::string_view activity);

  /// A line that stays, above the bar.
  void Note(std::string_view line);

  /// Takes the bar away, before results are printed.
  void Clear();

 private:
  using Clock = std::chrono::steady_clock;

  std::mutex mutex_;
  const bool on_terminal_;
  const Clock::time_point started_ = Clock::now();
  Clock::time_point shown_ = started_;
  std::string bar_;
};

}  // namespace rivio::cli
