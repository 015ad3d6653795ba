#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/vector_unit.h"
#include "dataset/images/jpeg_huffman.h"
#include "geometry/image_size.h"

// Little of the time goes to vectors, so wider ones than AVX2's gain nothing. Those without a fixed
// size cannot be kept in arrays.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_AVX3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dataset/images/jpeg_scan_simd.cpp"
#include <hwy/foreach_target.h>
// Must come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rivio::dataset::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, 8>;
using Ints = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;

/// Of a block at half size, in pixels and in frequencies.
constexpr int kSide = 4;
/// The place in zigzag order of each of the lowest frequencies.
constexpr int kZigzagOfLow[kSide][kSide] = {
    {0, 1, 5, 6}, {2, 4, 7, 13}, {3, 8, 12, 17}, {9, 11, 18, 24}};
constexpr int kStripBlocks = 8;

/// Blocks that lie side by side, and that share each vector. The coefficients are in zigzag order,
/// and the steps that end a block land in the spare room after them.
struct Strip {
  void Clear() {
    std::memset(coefficients, 0,
                (kZigzagOfLow[kSide - 1][kSide - 1] + 1) * kStripBlocks * sizeof(int16_t));
  }

  alignas(32) int16_t coefficients[128 * kStripBlocks];
};

/// The 4-point inverse cosine transform, of amounts that hold all constant factors already.
HWY_INLINE void InverseTransform(Vector& a, Vector& b, Vector& c, Vector& d) {
  const Vector cosine = hn::Set(Floats(), 0.92387953F);  // Of pi / 8.
  const Vector sine = hn::Set(Floats(), 0.38268343F);
  const Vector even_outer = hn::Add(a, c);
  const Vector even_inner = hn::Sub(a, c);
  const Vector odd_outer = hn::MulAdd(b, cosine, hn::Mul(d, sine));
  const Vector odd_inner = hn::MulSub(b, sine, hn::Mul(d, cosine));
  a = hn::Add(even_outer, odd_outer);
  b = hn::Add(even_inner, odd_inner);
  c = hn::Sub(even_inner, odd_inner);
  d = hn::Sub(even_outer, odd_outer);
}

class Painter {
 public:
  explicit Painter(std::span<const uint8_t> quantisers) {
    const auto factor = [](int frequency) {
      // The cosine makes each pixel the mean of the two that it stands for.
      return std::cos(std::numbers::pi * frequency / 16) *
             (frequency % 2 == 0 ? std::sqrt(0.125) : 0.5);
    };
    for (int v = 0; v < kSide; ++v) {
      for (int u = 0; u < kSide; ++u) {
        greys_[v][u] = static_cast<float>(quantisers[kZigzagOfLow[v][u]] * factor(v) * factor(u));
      }
    }
  }

  HWY_NOINLINE void Paint(const Strip& strip, uint8_t* pixels, std::ptrdiff_t stride) const {
    const Floats d;
    const hn::RebindToUnsigned<Floats> words;
    for (int block = 0; block < kStripBlocks; block += static_cast<int>(hn::Lanes(d))) {
      Vector at[kSide][kSide];
#pragma GCC unroll 4
      for (int u = 0; u < kSide; ++u) {
#pragma GCC unroll 4
        for (int v = 0; v < kSide; ++v) {
          const auto given =
              hn::LoadU(hn::Rebind<int16_t, Floats>(),
                        &strip.coefficients[kStripBlocks * kZigzagOfLow[v][u] + block]);
          at[v][u] =
              hn::Mul(hn::ConvertTo(d, hn::PromoteTo(Ints(), given)), hn::Set(d, greys_[v][u]));
        }
        InverseTransform(at[0][u], at[1][u], at[2][u], at[3][u]);
      }
#pragma GCC unroll 4
      for (int y = 0; y < kSide; ++y) {
        InverseTransform(at[y][0], at[y][1], at[y][2], at[y][3]);
        auto row = hn::Zero(words);
#pragma GCC unroll 4
        for (int x = kSide - 1; x >= 0; --x) {
          // Adding 2^23 rounds a float, and leaves the whole number in its lowest bits.
          const Vector grey = hn::Min(hn::Max(at[y][x], hn::Set(d, -128)), hn::Set(d, 127));
          const auto rounded = hn::BitCast(words, hn::Add(grey, hn::Set(d, 0x1p23F + 128)));
          row = hn::Or(hn::ShiftLeft<8>(row), hn::And(rounded, hn::Set(words, 0xFF)));
        }
        HWY_ALIGN uint32_t rows[hn::MaxLanes(Floats())];
        hn::Store(row, words, rows);
        std::memcpy(pixels + y * stride + kSide * block, rows, sizeof rows);
      }
    }
  }

 private:
  float greys_[kSide][kSide];  ///< For one unit of each frequency.
};

// Luma has most of the bits, and so gets most of the nearest cache.
constexpr int kLumaIndexBits = 12;
constexpr int kChromaIndexBits = 9;
constexpr int kDcIndexBits = 8;

struct ComponentTables {
  HuffmanTable dc;
  HuffmanTable ac;
};

/// A luma block goes to its lane of a strip. Of any other, only the bits are skipped. False if a
/// code is unknown.
template <bool kIsLuma>
HWY_INLINE bool ReadBlock(const ComponentTables& tables, JpegBits& bits, int16_t& mean,
                          int16_t* lane) {
  constexpr size_t kLastPlace = size_t{63} * kJpegStep;
  const auto store = [&](size_t place, int16_t value) {
    if constexpr (kIsLuma) lane[kStripBlocks / kJpegStep * place] = value;
  };
  JpegLookup searched;
  const auto search = [&](const HuffmanTable& table) {
    searched = table.Search(bits.window());
    return &searched;
  };
  const JpegLookup* found = tables.dc.lookups() + (bits.window() >> (64 - kDcIndexBits));
  bits.Refill();
  if (HWY_UNLIKELY(found->bits == 0) && (found = search(tables.dc))->bits == 0) return false;
  if constexpr (kIsLuma) mean = static_cast<int16_t>(mean + found->FirstValue(bits.window()));
  store(0, mean);
  bits.Skip(found->bits);
  const JpegLookup* const lookups = tables.ac.lookups();
  size_t last = 0;
  const uint8_t* const lengths = tables.ac.lengths();
  constexpr int kShift = 64 - (kIsLuma ? kLumaIndexBits : kChromaIndexBits);
  size_t index = bits.window() >> kShift;
  unsigned used = lengths[index];
  while (true) {
    bits.Refill();
    found = lookups + index;
    if (last + found->second_step >= kLastPlace) {
      if (HWY_LIKELY(used != 0)) break;
      if ((found = search(tables.ac))->bits == 0) return false;
      if (last + found->second_step >= kLastPlace) break;
      used = found->bits;
    }
    const size_t first = last + found->first_step;
    const int16_t first_value = found->FirstValue(bits.window());
    last += found->second_step;
    // The next step waits for these three lines alone, so they come before the refill and the
    // stores.
    bits.Skip(used);
    index = bits.window() >> kShift;
    used = lengths[index];
    store(last, found->second_value);
    store(first, first_value);
  }
  const size_t first = last + found->first_step;
  const int16_t first_value = found->FirstValue(bits.window());
  // A full block has no end mark, and what looks like a second coefficient begins the next.
  bits.Skip(first >= kLastPlace ? found->first_bits() : found->bits);
  store(first, first_value);
  return true;
}

/// Reads minimum coded units in turn, from one restart interval to the next.
class ScanReader {
 public:
  ScanReader(const BaselineJpeg& jpeg, int units, std::vector<uint8_t>& segment)
      : jpeg_(jpeg), scan_(jpeg.scan), units_left_(units), segment_(segment) {
    for (const JpegComponent& component : jpeg.components) {
      tables_.push_back({HuffmanTable(component.dc, HuffmanTable::Kind::kDc, kDcIndexBits),
                         HuffmanTable(component.ac, HuffmanTable::Kind::kAc,
                                      tables_.empty() ? kLumaIndexBits : kChromaIndexBits)});
    }
  }

  /// Puts the next units into a strip for each of their rows of luma blocks. False for damage.
  bool Read(int units, Strip* strips) {
    for (int first = 0; first < units;) {
      if (segment_units_left_ == 0 && !BeginSegment()) return false;
      const int end = std::min(units, first + segment_units_left_);
      if (!ReadWithinSegment(first, end, strips)) return false;
      segment_units_left_ -= end - std::exchange(first, end);
      if (segment_units_left_ == 0 && bits_->position() != segment_end_) return false;
    }
    return true;
  }

 private:
  bool BeginSegment() {
    constexpr uint8_t kFirstRestart = 0xD0;
    constexpr uint8_t kEndOfImage = 0xD9;
    const uint8_t marker = TakeJpegSegment(scan_, segment_);
    segment_end_ = segment_.data() + segment_.size() - kJpegOverrunBytes;
    bits_.emplace(segment_.data());
    mean_ = 0;
    const int interval = jpeg_.restart_interval;
    segment_units_left_ = interval > 0 ? std::min(interval, units_left_) : units_left_;
    units_left_ -= segment_units_left_;
    // Some cameras leave out the end marker.
    return units_left_ > 0 ? marker == kFirstRestart + restarts_++ % 8
                           : marker == kEndOfImage || marker == 0;
  }

  HWY_NOINLINE bool ReadWithinSegment(int first, int end, Strip* strips) {
    // Copies, which can stay in registers.
    JpegBits bits = *bits_;
    int16_t mean = mean_;
    const JpegComponent& luma = jpeg_.components.front();
    for (int unit = first; unit < end; ++unit) {
      for (int y = 0; y < luma.blocks_down; ++y) {
        for (int x = 0; x < luma.blocks_across; ++x) {
          int16_t* const lane = &strips[y].coefficients[unit * luma.blocks_across + x];
          if (!ReadBlock<true>(tables_[0], bits, mean, lane)) return false;
        }
      }
      for (size_t i = 1; i < tables_.size(); ++i) {
        const JpegComponent& chroma = jpeg_.components[i];
        for (int left = chroma.blocks_across * chroma.blocks_down; left > 0; --left) {
          if (!ReadBlock<false>(tables_[i], bits, mean, nullptr)) return false;
        }
      }
      if (bits.position() > segment_end_) return false;
    }
    bits_ = bits;
    mean_ = mean;
    return true;
  }

  const BaselineJpeg& jpeg_;
  std::vector<ComponentTables> tables_;
  std::span<const uint8_t> scan_;
  int units_left_;  ///< After this segment.
  int restarts_ = 0;
  std::vector<uint8_t>& segment_;
  const uint8_t* segment_end_ = nullptr;
  int segment_units_left_ = 0;
  std::optional<JpegBits> bits_;
  int16_t mean_ = 0;  ///< The first coefficient of the last luma block.
};

bool DecodeHalfLumaKernel(const BaselineJpeg& jpeg, GreyImage& image) {
  const JpegComponent& luma = jpeg.components.front();
  const int units_across = (jpeg.width - 1) / (8 * luma.blocks_across) + 1;
  const int units_down = (jpeg.height - 1) / (8 * luma.blocks_down) + 1;
  // A block takes two bits at least, so a short file cannot ask for much memory.
  if (units_across * units_down / 4 > std::ssize(jpeg.scan)) return false;
  const int strip_units = kStripBlocks / luma.blocks_across;
  const std::ptrdiff_t stride =
      std::ptrdiff_t{kSide} * kStripBlocks * ((units_across - 1) / strip_units + 1);
  image.pixels.resize(stride * kSide * luma.blocks_down * units_down);
  thread_local std::vector<uint8_t> segment;
  ScanReader reader(jpeg, units_across * units_down, segment);
  const Painter painter(jpeg.luma_quantisers);
  Strip strips[2];
  for (int row = 0; row < units_down; ++row) {
    for (int unit = 0; unit < units_across; unit += strip_units) {
      for (Strip& strip : strips) strip.Clear();
      if (!reader.Read(std::min(strip_units, units_across - unit), strips)) return false;
      for (int y = 0; y < luma.blocks_down; ++y) {
        const std::ptrdiff_t corner =
            (row * luma.blocks_down + y) * stride + unit * luma.blocks_across;
        painter.Paint(strips[y], &image.pixels[kSide * corner], stride);
      }
    }
  }
  CropImage(stride, jpeg.width / 2, jpeg.height / 2, image);
  return true;
}

}  // namespace rivio::dataset::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rivio::dataset {

bool DecodeHalfLuma(const BaselineJpeg& jpeg, GreyImage& image) {
  return RIVIO_BEST_KERNEL(DecodeHalfLumaKernel)(jpeg, image);
}

}  // namespace rivio::dataset
#endif
