#include <sstream>

#include "fuzz_target.h"
#include "pipeline/tracking/track_cache.h"

void FuzzOne(std::string_view input) {
  // The count of frames comes first, with its low byte leading.
  const size_t frames = input.empty() ? 0 : static_cast<uint8_t>(input.front());
  const auto is_sound = [&](const std::string& entry) {
    std::istringstream stream(entry);
    return rivio::IsSoundTrackCache(stream, "", frames);
  };
  std::string entry = "rivio tracks 1\n" + std::string(input);
  const std::string checksum = rivio::Fingerprint().AddBytes(std::as_bytes(std::span(entry))).Hex();
  if (!is_sound(entry + checksum)) return;
  Require(!is_sound(entry), "no entry passes without its checksum");
  entry.back() = static_cast<char>(entry.back() ^ 1);
  Require(!is_sound(entry + checksum), "no entry passes with another's checksum");
}
