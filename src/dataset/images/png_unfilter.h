#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace rivio::dataset {

/// The inflated rows of a grey PNG. Each is a filter byte from 0 to 4, and then its samples.
struct FilteredRows {
  std::span<const uint8_t* const> starts;
  size_t width = 0;
  size_t sample_bytes = 1;  ///< 1 or 2.
};

/// Undoes the filters and writes the top byte of each sample. PNG filters each byte of a sample
/// apart, so the low bytes are never needed.
void Unfilter(const FilteredRows& rows, uint8_t* pixels);

/// The same, as the PNG standard words it.
void UnfilterPlain(const FilteredRows& rows, uint8_t* pixels);

}  // namespace rivio::dataset
