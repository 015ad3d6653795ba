#include "dataset/io/decompress.h"

#include <bzlib.h>
#include <lz4frame.h>
#include <zstd.h>

#include <memory>
#include <new>

namespace rivio::dataset {
namespace {

/// It is kept for the sake of its buffers, which take longer to map than a chunk does to unpack.
LZ4F_dctx* ThreadLz4Context() {
  thread_local const std::unique_ptr<LZ4F_dctx, LZ4F_errorCode_t (*)(LZ4F_dctx*)> context(
      [] {
        LZ4F_dctx* made = nullptr;
        LZ4F_createDecompressionContext(&made, LZ4F_VERSION);
        return made;
      }(),
      &LZ4F_freeDecompressionContext);
  if (!context) throw std::bad_alloc();
  LZ4F_resetDecompressionContext(context.get());
  return context.get();
}

std::optional<size_t> DecompressLz4(std::span<const uint8_t> packed, std::span<uint8_t> out,
                                    Checksums checksums) {
  LZ4F_dctx* context = ThreadLz4Context();
  LZ4F_decompressOptions_t options = {};
  options.skipChecksums = checksums == Checksums::kSkip ? 1 : 0;
  size_t filled = 0;
  while (true) {
    size_t written = out.size() - filled;
    size_t taken = packed.size();
    const size_t status =
        LZ4F_decompress(context, out.data() + filled, &written, packed.data(), &taken, &options);
    if (LZ4F_isError(status) != 0) return std::nullopt;
    filled += written;
    packed = packed.subspan(taken);
    if (written + taken == 0 || (status == 0 && filled == out.size())) return filled;
  }
}

std::optional<size_t> DecompressZstd(std::span<const uint8_t> packed, std::span<uint8_t> out) {
  const std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context(ZSTD_createDCtx(),
                                                                   &ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
  // A whole frame goes straight into `out`, with no window of its own.
  const size_t whole =
      ZSTD_decompressDCtx(context.get(), out.data(), out.size(), packed.data(), packed.size());
  if (ZSTD_isError(whole) == 0) return whole;
  ZSTD_DCtx_reset(context.get(), ZSTD_reset_session_only);
  ZSTD_inBuffer from = {packed.data(), packed.size(), 0};
  ZSTD_outBuffer to = {out.data(), out.size(), 0};
  while (true) {
    const size_t before = from.pos + to.pos;
    const size_t status = ZSTD_decompressStream(context.get(), &to, &from);
    if (ZSTD_isError(status) != 0) return std::nullopt;
    if (from.pos + to.pos == before || (status == 0 && to.pos == to.size)) return to.pos;
  }
}

std::optional<size_t> DecompressBzip2(std::span<const uint8_t> packed, std::span<uint8_t> out) {
  bz_stream stream = {};
  if (BZ2_bzDecompressInit(&stream, 0, 0) != BZ_OK) throw std::bad_alloc();
  stream.next_in = const_cast<char*>(reinterpret_cast<const char*>(packed.data()));
  stream.avail_in = static_cast<unsigned>(packed.size());
  stream.next_out = reinterpret_cast<char*>(out.data());
  stream.avail_out = static_cast<unsigned>(out.size());
  const int status = BZ2_bzDecompress(&stream);
  BZ2_bzDecompressEnd(&stream);
  if (status != BZ_OK && status != BZ_STREAM_END) return std::nullopt;
  return out.size() - stream.avail_out;
}

}  // namespace

std::optional<Codec> CodecNamed(std::string_view name) {
  if (name.empty() || name == "none") return Codec::kNone;
  if (name == "lz4") return Codec::kLz4;
  if (name == "zstd") return Codec::kZstd;
  return name == "bz2" ? std::optional(Codec::kBzip2) : std::nullopt;
}

std::optional<size_t> Decompress(Codec codec, std::span<const uint8_t> packed,
                                 std::span<uint8_t> out, Checksums checksums) {
  if (packed.empty() || out.empty()) return 0;
  switch (codec) {
    case Codec::kLz4:
      return DecompressLz4(packed, out, checksums);
    case Codec::kZstd:
      return DecompressZstd(packed, out);
    case Codec::kBzip2:
      return DecompressBzip2(packed, out);
    case Codec::kNone:
      break;
  }
  return std::nullopt;
}

std::optional<uint64_t> ZstdContentSize(std::span<const uint8_t> packed) {
  const uint64_t size = ZSTD_getFrameContentSize(packed.data(), packed.size());
  if (size == ZSTD_CONTENTSIZE_UNKNOWN || size == ZSTD_CONTENTSIZE_ERROR) return std::nullopt;
  return size;
}

}  // namespace rivio::dataset
