#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "common/text/text_sink.h"
#include "rivio/common/error.h"

namespace rivio {

/// A result cannot be written: the disk is full, or the place is not writable.
class OutputError : public InputError {
 public:
  using InputError::InputError;
};

/// A file that appears whole on Commit, or not at all. What was there before stays until then.
/// Missing folders above it are made. Pipes and devices are written directly.
/// Every failure is an OutputError.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path file);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  /// Buffered, so small pieces are cheap.
  void Write(std::string_view bytes);
  void Commit();

 private:
  void WriteThrough(std::string_view bytes);

  std::filesystem::path file_;
  std::filesystem::path draft_;  ///< Empty when writing directly, and after Commit.
  int descriptor_ = -1;
  std::string buffer_;
};

void WriteFileAtomically(const std::filesystem::path& file, std::string_view bytes);

void WriteFileAtomically(const std::filesystem::path& file, const TextWriter& write);

/// Makes the folder and proves that it takes a file, so that long work does not end in vain.
void RequireWritableFolder(const std::filesystem::path& folder);

/// Whether this is what a killed process left of an AtomicFile.
bool IsAbandonedDraft(const std::filesystem::path& file);

/// How the names of files begin that are not yet, or never, part of a result.
inline constexpr std::string_view kDraftPrefix = ".rivio-draft-";

/// Throws OutputError, with a cure for that value of errno.
[[noreturn]] void FailToWrite(const std::filesystem::path& place, int error);

/// Makes a file to write and read, and sets `draft` to its name. Negative on failure.
int OpenDraft(const std::filesystem::path& folder, std::filesystem::path& draft);

/// Writes all of `bytes`, or fails naming `place`.
void WriteAll(int descriptor, std::string_view bytes, const std::filesystem::path& place);

}  // namespace rivio
