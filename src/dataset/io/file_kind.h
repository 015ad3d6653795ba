#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "rivio/dataset/problem.h"

namespace rivio::dataset {

enum class FileKind { kOther, kZip, kTar, kRosBag, kMcap, kSqlite };

/// By its content. kOther also for what is no regular file, or cannot be read.
FileKind KindOfFile(const std::filesystem::path& file);

constexpr bool IsBag(FileKind kind) {
  return kind == FileKind::kRosBag || kind == FileKind::kMcap || kind == FileKind::kSqlite;
}

/// For a file of a known kind that is no dataset as it is: what it is, and what to do.
std::optional<Problem> ExplainForeignFile(const std::filesystem::path& file);

bool HasVideoExtension(std::string_view name);

}  // namespace rivio::dataset
