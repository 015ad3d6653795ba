#include <sstream>

#include "fuzz_target.h"
#include "track_cache.h"

void FuzzOne(std::string_view input) {
  std::istringstream stream("rivio tracks 1\n" + std::string(input));
  Require(!rivio::IsSoundTrackCache(stream, ""), "no entry passes without its checksum");
}
