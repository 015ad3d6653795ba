#include "dataset/io/inflate.h"

#include <libdeflate.h>

#include <memory>
#include <new>

namespace rivio::dataset {
namespace {

libdeflate_decompressor* ThreadDecompressor() {
  thread_local const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)>
      decompressor(libdeflate_alloc_decompressor(), &libdeflate_free_decompressor);
  if (!decompressor) throw std::bad_alloc();
  return decompressor.get();
}

}  // namespace

bool InflateRaw(std::span<const uint8_t> packed, std::span<uint8_t> out) {
  return libdeflate_deflate_decompress(ThreadDecompressor(), packed.data(), packed.size(),
                                       out.data(), out.size(), nullptr) == LIBDEFLATE_SUCCESS;
}

bool InflateZlib(std::span<const uint8_t> packed, std::span<uint8_t> out) {
  return libdeflate_zlib_decompress(ThreadDecompressor(), packed.data(), packed.size(), out.data(),
                                    out.size(), nullptr) == LIBDEFLATE_SUCCESS;
}

}  // namespace rivio::dataset
