#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

// How rivio tells the files that it wrote from the user's, and from its own inputs.
namespace rivio {

/// Every page has this near its beginning.
inline constexpr std::string_view kPageMark = "- rivio</title>";

/// What a JSON document of this kind has near its beginning.
std::string JsonMark(std::string_view kind);

/// Whether the text or the file has `mark` near its beginning, blanks and the zeros of UTF-16
/// aside.
bool HasMark(std::string_view text, std::string_view mark);
bool BearsMark(const std::filesystem::path& file, std::string_view mark);

/// Nothing if it is not a readable regular file.
std::optional<std::string> ReadWholeFile(const std::filesystem::path& file);

/// Nothing unless it is a regular file that can be read. A symbolic link is not.
std::optional<std::string> FingerprintOfFile(const std::filesystem::path& file);

/// Whether replacing or removing `file` would change what one of `inputs` reads.
bool IsAmong(const std::filesystem::path& file, std::span<const std::filesystem::path> inputs);

/// Throws OutputError, which says `why` the file must stay.
[[noreturn]] void RefuseToReplace(const std::filesystem::path& file, std::string_view why);

/// Whether a path that was read from a file stays inside its folder.
bool StaysInsideFolder(const std::string& relative_path);

}  // namespace rivio
