#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "rivio/geometry/image.h"

namespace rivio::dataset {

/// A Huffman code as a JPEG file states it.
struct HuffmanCode {
  std::span<const uint8_t> counts;   ///< Of the codes of 1 to 16 bits.
  std::span<const uint8_t> symbols;  ///< In the order of their codes.
};

struct JpegComponent {
  int blocks_across = 1;  ///< In one minimum coded unit.
  int blocks_down = 1;
  HuffmanCode dc;
  HuffmanCode ac;
};

/// The common kind of JPEG: 8-bit grey or YCbCr, in one sequential Huffman scan. It points into
/// its file.
struct BaselineJpeg {
  int width = 0;
  int height = 0;
  std::vector<JpegComponent> components;     ///< Luma first, at the full resolution.
  std::span<const uint8_t> luma_quantisers;  ///< In zigzag order.
  int restart_interval = 0;                  ///< In minimum coded units; zero for none.
  std::span<const uint8_t> scan;             ///< To the end of the file.
};

/// Nothing for any other kind of JPEG, and for one whose header is damaged.
std::optional<BaselineJpeg> ParseBaselineJpeg(std::span<const uint8_t> file);

/// The luma at half size, from each block's lowest 4 by 4 frequencies. An odd last row or column is
/// left out. False if the scan is damaged.
bool DecodeHalfLuma(const BaselineJpeg& jpeg, GreyImage& image);

}  // namespace rivio::dataset
