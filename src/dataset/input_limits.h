#pragma once

#include <cstddef>
#include <cstdint>

namespace rivio::dataset {

// Each is far above real use. docs/inputs.md states them.
inline constexpr size_t kMebibyte = size_t{1} << 20;
inline constexpr size_t kMaxLineBytes = 65'536;
inline constexpr size_t kMaxTitleLines = 100;
inline constexpr uint64_t kMaxZeroedBytes = 64 * kMebibyte;
inline constexpr size_t kMaxZeroedLines = 10'000;
inline constexpr double kMaxTableNumber = 1e12;
inline constexpr int kMaxImageSidePx = 8192;
inline constexpr size_t kMaxImageFileBytes = 256 * kMebibyte;
inline constexpr size_t kMaxYamlBytes = 262'144;
inline constexpr int kMaxFolderDepth = 64;
inline constexpr size_t kMaxArchiveDepth = 4;
inline constexpr int kMaxNestedArchives = 1000;
inline constexpr uint64_t kMaxArchiveEntries = 500'000;
inline constexpr uint64_t kMaxBagChunkBytes = 256 * kMebibyte;
inline constexpr size_t kMaxBagTopics = 10'000;
inline constexpr size_t kMaxBagNameBytes = 512;
inline constexpr size_t kMaxBagMessages = 6'000'000;
inline constexpr size_t kMaxBagTransforms = 2'000'000;

inline constexpr uint64_t kMaxExpansion = 100;

/// Whether packed data grows too much. Small files may pack as well as they like.
constexpr bool ExpandsTooMuch(uint64_t packed_bytes, uint64_t unpacked_bytes) {
  return unpacked_bytes > 32 * kMebibyte && unpacked_bytes / kMaxExpansion > packed_bytes;
}

}  // namespace rivio::dataset
