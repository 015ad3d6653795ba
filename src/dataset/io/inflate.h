#pragma once

#include <cstdint>
#include <span>

namespace rivio::dataset {

/// Each is true only if `packed` inflates to exactly fill `out`.
bool InflateRaw(std::span<const uint8_t> packed, std::span<uint8_t> out);
/// Also checks the Adler-32 sum.
bool InflateZlib(std::span<const uint8_t> packed, std::span<uint8_t> out);

}  // namespace rivio::dataset
