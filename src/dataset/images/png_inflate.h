#pragma once

#include <cstdint>
#include <span>

namespace rivio::dataset {

/// How many bytes past the end of each of its buffers InflateNoisy may touch.
inline constexpr size_t kInflateSlackBytes = 64;

/// Inflates a raw deflate stream that fills `out` exactly, and ends with `packed`. False for a
/// damaged stream, and for one with any block that is not of the dynamic kind.
bool InflateNoisy(std::span<const uint8_t> packed, std::span<uint8_t> out);

}  // namespace rivio::dataset
