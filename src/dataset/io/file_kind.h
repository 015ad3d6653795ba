#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "rivio/dataset/problem.h"

namespace rivio::dataset {

enum class FileKind { kOther, kZip, kTar, kRosBag, kMcap, kSqlite };

/// The bytes that mark a kind of file.
struct FileSignature {
  size_t offset;
  std::string_view magic;
  const char* what;  ///< Completes "the file is".
  const char* cure;  ///< For one who gave it as a dataset, if rivio does not read it.
  FileKind kind = FileKind::kOther;
};

/// From the first 512 bytes of a file. Null for plain text, and for what is not known.
const FileSignature* RecogniseFile(std::string_view start);

/// By its content. kOther also for what is no regular file, or cannot be read.
FileKind KindOfFile(const std::filesystem::path& file);

constexpr bool IsBag(FileKind kind) {
  return kind == FileKind::kRosBag || kind == FileKind::kMcap || kind == FileKind::kSqlite;
}

/// For a file of a known kind that is no dataset as it is: what it is, and what to do.
std::optional<Problem> ExplainForeignFile(const std::filesystem::path& file);

bool HasVideoExtension(std::string_view name);

}  // namespace rivio::dataset
