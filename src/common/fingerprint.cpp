#include "common/fingerprint.h"

#include <fmt/core.h>
#include <xxhash.h>
#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
#include <xxh_x86dispatch.h>  // The same hashes, by other functions.
#endif

#include <bit>
#include <new>

namespace rivio {

static_assert(std::endian::native == std::endian::little,
              "Fingerprints in reports are those of little-endian numbers");

uint64_t HashOfBytes(std::span<const std::byte> bytes, uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

void Fingerprint::FreeState::operator()(XXH3_state_s* state) const {
  XXH3_freeState(state);
}

Fingerprint::Fingerprint() : state_(XXH3_createState()) {
  if (!state_) throw std::bad_alloc();
  XXH3_128bits_reset(state_.get());
}

Fingerprint& Fingerprint::AddBytes(std::span<const std::byte> bytes) {
  XXH3_128bits_update(state_.get(), bytes.data(), bytes.size());
  return *this;
}

Fingerprint& Fingerprint::AddText(std::string_view text) {
  return AddInteger(std::ssize(text)).AddBytes(std::as_bytes(std::span(text)));
}

Fingerprint& Fingerprint::AddInteger(int64_t value) {
  return AddBytes(std::as_bytes(std::span(&value, 1)));
}

Fingerprint& Fingerprint::AddNumber(double value) {
  return AddInteger(std::bit_cast<int64_t>(value == 0 ? 0.0 : value));
}

std::string Fingerprint::Hex() const {
  const XXH128_hash_t hash = XXH3_128bits_digest(state_.get());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

}  // namespace rivio
