#pragma once

#include <cstddef>
#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

namespace rivio {

/// Objects keep the order of their keys.
using Json = nlohmann::ordered_json;

inline constexpr int kSchemaVersion = 1;

inline constexpr size_t kMaxJsonDepth = 64;
inline constexpr size_t kMaxJsonObjectKeys = 4096;
inline constexpr size_t kMaxForeignJsonBytes = size_t{4} << 20U;  ///< Reports have no limit.

/// Takes UTF-8, with or without a byte-order mark, and UTF-16 with one; comments are allowed.
/// Throws InputError, naming `source` and the line, for bad syntax, a key given twice, or a text
/// beyond the limits above.
Json ParseJson(std::string_view text, const std::string& source);

Json ReadJsonFile(const std::filesystem::path& file);

/// kRows is indented, but keeps each list of plain values on one line, which suits a diff.
enum class JsonLayout { kIndented, kOneLine, kRows };

/// It ends with a newline. Numbers read back exactly. NaN and infinity become null, and bytes that
/// are not UTF-8 become U+FFFD.
std::string FormatJson(const Json& json, JsonLayout layout = JsonLayout::kIndented);

}  // namespace rivio
