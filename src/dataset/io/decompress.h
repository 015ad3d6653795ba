#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace rivio::dataset {

enum class Codec { kNone, kLz4, kZstd, kBzip2 };

/// Data that was checked once need not be checked again.
enum class Checksums { kVerify, kSkip };

/// As ROS bags and MCAP name them.
std::optional<Codec> CodecNamed(std::string_view name);

/// Unpacks as far as `packed` goes and `out` has room, and returns the count. Nothing if the data
/// is damaged. The codec is not kNone.
std::optional<size_t> Decompress(Codec codec, std::span<const uint8_t> packed,
                                 std::span<uint8_t> out, Checksums checksums = Checksums::kVerify);

/// What a zstd frame declares. Nothing for other data, and for a frame that does not say.
std::optional<uint64_t> ZstdContentSize(std::span<const uint8_t> packed);

}  // namespace rivio::dataset
