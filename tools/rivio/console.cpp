#include "console.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>

#include "common/files/atomic_file.h"
#include "common/files/manifest.h"
#include "report/tables/table.h"

namespace rivio::cli {
namespace {

constexpr std::string_view kEraseLine = "\r\x1b[K";
constexpr auto kBarInterval = std::chrono::milliseconds(100);
constexpr auto kPlainLineInterval = std::chrono::seconds(5);
constexpr size_t kBarCells = 24;

void PrintToStandardError(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stderr);
}

/// Names come from datasets, and must not steer the terminal.
std::string WithoutControlCodes(std::string_view text) {
  std::string plain(text);
  std::ranges::replace_if(
      plain, [](unsigned char letter) { return letter < ' ' && letter != '\n'; }, ' ');
  return plain;
}

bool StandardErrorIsTerminal() {
  const char* const kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

size_t TerminalColumns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void Print(std::string_view text) {
  PrintVerbatim(WrapForTerminal(text));
}

void PrintVerbatim(std::string_view text) {
  const bool written =
      std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0;
  if (!written && errno != EPIPE) {
    throw OutputError("cannot write to standard output. Is the disk full?");
  }
}

void Warn(std::string_view message) {
  PrintToStandardError(fmt::format("warning: {}\n", WithoutControlCodes(message)));
}

void WriteOutput(const std::filesystem::path& file, std::string_view text) {
  if (file == "-") {
    PrintVerbatim(text);
  } else {
    WriteFileAtomically(file, text);
  }
}

void RequireOutput(const std::filesystem::path& file, std::string_view mark,
                   std::span<const std::filesystem::path> inputs) {
  if (!file.empty() && file != "-") RequireReplaceable(file, mark, inputs);
}

void WarnOfKeptResult(const std::filesystem::path& place) {
  if (place.empty()) return;
  Warn(fmt::format("the earlier result held work that this one lacks, and is kept in {}.",
                   place.string()));
}

ProgressDisplay::ProgressDisplay() : on_terminal_(StandardErrorIsTerminal()) {}

ProgressDisplay::~ProgressDisplay() {
  Clear();
}

void ProgressDisplay::Update(double fraction_done, std::string_view activity) {
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (now - shown_ < (on_terminal_ ? kBarInterval : kPlainLineInterval)) return;
  shown_ = now;

  const double done = std::clamp(fraction_done, 0.0, 1.0);
  const double elapsed_s = std::chrono::duration<double>(now - started_).count();
  std::string line = fmt::format("{:3.0f}%", 100 * done);
  if (done > 0.02) line += fmt::format(", {:.0f} s left", elapsed_s * (1 - done) / done);
  line += "  " + WithoutControlCodes(activity);
  if (!on_terminal_) return PrintToStandardError(line + "\n");

  const std::string cells(static_cast<size_t>(done * kBarCells), '#');
  bar_ = fmt::format("[{:<{}}] {}", cells, kBarCells, line).substr(0, TerminalColumns() - 1);
  PrintToStandardError(fmt::format("{}{}", kEraseLine, bar_));
}

void ProgressDisplay::Note(std::string_view line) {
  const std::lock_guard lock(mutex_);
  PrintToStandardError(
      fmt::format("{}{}\n{}", bar_.empty() ? "" : kEraseLine, WithoutControlCodes(line), bar_));
}

void ProgressDisplay::Clear() {
  const std::lock_guard lock(mutex_);
  if (!bar_.empty()) PrintToStandardError(kEraseLine);
  bar_.clear();
}

}  // namespace rivio::cli
