#pragma once

#include <filesystem>
#include <string_view>

namespace rivio {

/// How the names of files begin that are not yet, or never, part of a result.
inline constexpr std::string_view kDraftPrefix = ".rivio-draft-";

/// Throws OutputError, with a cure for that value of errno.
[[noreturn]] void FailToWrite(const std::filesystem::path& place, int error);

/// Makes a file to write and read, and sets `draft` to its name. Negative on failure.
int OpenDraft(const std::filesystem::path& folder, std::filesystem::path& draft);

/// Writes all of `bytes`, or fails naming `place`.
void WriteAll(int descriptor, std::string_view bytes, const std::filesystem::path& place);

}  // namespace rivio
