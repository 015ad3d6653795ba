#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

struct XXH3_state_s;

namespace rivio {

/// A 64-bit XXH3 hash, with the widest instructions that the processor has. For large blocks.
uint64_t HashOfBytes(std::span<const std::byte> bytes, uint64_t seed);

/// A streaming 128-bit XXH3 hash. It tells inputs apart; it does not resist forgery.
class Fingerprint {
 public:
  Fingerprint();

  /// Raw bytes: how they are split over calls makes no difference.
  Fingerprint& AddBytes(std::span<const std::byte> bytes);
  /// Includes the length, so that ("ab", "c") differs from ("a", "bc").
  Fingerprint& AddText(std::string_view text);
  Fingerprint& AddInteger(int64_t value);
  /// Zero and minus zero count as the same number.
  Fingerprint& AddNumber(double value);

  /// 32 hexadecimal digits for what has been added so far.
  std::string Hex() const;

 private:
  struct FreeState {
    void operator()(XXH3_state_s* state) const;
  };
  std::unique_ptr<XXH3_state_s, FreeState> state_;
};

}  // namespace rivio
