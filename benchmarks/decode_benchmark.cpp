#include <benchmark/benchmark.h>
#include <fmt/core.h>
#include <libdeflate.h>
#include <turbojpeg.h>

#include <cmath>
#include <random>

#include "dataset/images/image_codec.h"
#include "dataset/images/png_inflate.h"
#include "dataset/images/png_unfilter.h"
#include "dataset/io/inflate.h"
#include "dataset/trajectories/trajectory_table.h"

namespace rivio::dataset {
namespace {

/// Rows as EuRoC's PNGs have them: 752x480, under the Paeth and Average filters.
std::vector<uint8_t> EurocLikeRows() {
  std::mt19937 random(1);
  std::vector<uint8_t> rows(753 * 480);
  for (size_t i = 0; i < rows.size(); ++i) {
    rows[i] = static_cast<uint8_t>(i % 753 == 0 ? 3 + random() % 2 : random() % 9 - 4);
  }
  return rows;
}

std::string PackedRows(int level) {
  const std::vector<uint8_t> rows = EurocLikeRows();
  std::string packed(2 * rows.size(), '\0');
  libdeflate_compressor* compressor = libdeflate_alloc_compressor(level);
  packed.resize(
      libdeflate_zlib_compress(compressor, rows.data(), rows.size(), packed.data(), packed.size()));
  libdeflate_free_compressor(compressor);
  return packed;
}

/// Without compression and in chunks of 8 KiB, as EuRoC's are.
std::vector<uint8_t> EurocLikePng() {
  const std::string png = AssemblePng(752, 480, PackedRows(0), 8192);
  return {png.begin(), png.end()};
}

template <auto Decode>
void DecodeEurocPng(benchmark::State& state) {
  const std::vector<uint8_t> png = EurocLikePng();
  GreyImage image;
  while (state.KeepRunning()) benchmark::DoNotOptimize(Decode(png, 16, image));
}
BENCHMARK(DecodeEurocPng<DecodeImage>)->Unit(benchmark::kMicrosecond);
BENCHMARK(DecodeEurocPng<DecodeAnyPng>)->Unit(benchmark::kMicrosecond);

/// `kFraming` is the bytes of zlib's header that `Inflate` does not take; its checksum has twice
/// that.
template <auto Inflate, size_t kFraming>
void InflateNoisyRows(benchmark::State& state) {
  const std::string text = PackedRows(6);
  std::vector<uint8_t> packed(text.begin(), text.end());
  packed.resize(text.size() + kInflateSlackBytes);
  std::vector<uint8_t> rows(753 * 480 + kInflateSlackBytes);
  while (state.KeepRunning()) {
    if (!Inflate(std::span(packed).subspan(kFraming, text.size() - 3 * kFraming),
                 std::span(rows).first(753 * 480)))
      state.SkipWithError("the stream was refused");
  }
}
BENCHMARK(InflateNoisyRows<InflateNoisy, 2>)->Unit(benchmark::kMicrosecond);
BENCHMARK(InflateNoisyRows<InflateZlib, 0>)->Unit(benchmark::kMicrosecond);

template <auto Undo>
void UnfilterEurocRows(benchmark::State& state) {
  const std::vector<uint8_t> rows = EurocLikeRows();
  std::vector<uint8_t> pixels(752 * 480);
  std::vector<const uint8_t*> starts;
  for (size_t at = 0; at < rows.size(); at += 753) starts.push_back(&rows[at]);
  while (state.KeepRunning()) {
    Undo({starts, 752, 1}, pixels.data());
    benchmark::ClobberMemory();
  }
}
BENCHMARK(UnfilterEurocRows<Unfilter>)->Unit(benchmark::kMicrosecond);
BENCHMARK(UnfilterEurocRows<UnfilterPlain>)->Unit(benchmark::kMicrosecond);

/// A noisy 1920x1080 picture at quality 90, of about 400 kB.
std::vector<uint8_t> FullHdJpeg() {
  std::mt19937 random(1);
  std::vector<uint8_t> grey(size_t{1920} * 1080);
  for (size_t i = 0; i < grey.size(); ++i) {
    const double wave =
        std::sin(0.11 * static_cast<double>(i)) * std::sin(7e-5 * static_cast<double>(i));
    grey[i] = static_cast<uint8_t>(120 + 60 * wave + static_cast<double>(random() % 9));
  }
  std::vector<uint8_t> jpeg(tjBufSize(1920, 1080, TJSAMP_GRAY));
  unsigned char* bytes = jpeg.data();
  unsigned long size = jpeg.size();
  const std::unique_ptr<void, int (*)(tjhandle)> encoder(tjInitCompress(), &tjDestroy);
  tjCompress2(encoder.get(), grey.data(), 1920, 0, 1080, TJPF_GRAY, &bytes, &size, TJSAMP_GRAY, 90,
              TJFLAG_NOREALLOC);
  jpeg.resize(size);
  return jpeg;
}

template <auto Decode>
void DecodeJpegAtHalfSize(benchmark::State& state) {
  const std::vector<uint8_t> jpeg = FullHdJpeg();
  GreyImage image;
  while (state.KeepRunning()) Decode(jpeg, image, 1);
  state.counters["bytes"] = static_cast<double>(jpeg.size());
}
BENCHMARK(DecodeJpegAtHalfSize<DecodeJpeg>)->Unit(benchmark::kMicrosecond);
BENCHMARK(DecodeJpegAtHalfSize<DecodeAnyJpeg>)->Unit(benchmark::kMicrosecond);

/// Rows, and whether they have EuRoC's 17 columns or TUM's 8.
void ParseTrajectory(benchmark::State& state) {
  std::string text;
  for (int64_t i = 0; i < state.range(0); ++i) {
    const double angle = 1e-3 * static_cast<double>(i);
    const double s = std::sin(angle);
    const double c = std::cos(angle);
    text += fmt::format("{0} {1:.6f} {2:.6f} {1:.6f} {2:.6f} {1:.6f} 0.000000 0.000000",
                        1'400'000'000'000'000'000 + 5'000'000 * i, s, c);
    for (int k = 0; k < 9 * state.range(1); ++k) text += fmt::format(" {:.6f}", s * k);
    text += '\n';
  }
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(ReadTrajectoryTable(std::make_unique<MemoryStream>("poses", text), {},
                                                 TrajectoryRole::kEstimate));
  }
}
BENCHMARK(ParseTrajectory)->Args({16'700, 1})->Args({1'000'000, 0})->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace rivio::dataset
