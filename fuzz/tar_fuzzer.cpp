#include <numeric>

#include "dataset/io/tar_volume.h"
#include "fuzz_target.h"

using namespace rivio::dataset;

/// Mends the checksum of each block that looks like a header, which no fuzzer would guess.
std::string WithTarChecksums(std::string tar) {
  for (size_t at = 0; at + 512 <= tar.size(); at += 512) {
    if (tar.compare(at + 257, 5, "ustar") != 0) continue;
    tar.replace(at + 148, 8, 8, ' ');
    const auto* block = reinterpret_cast<const uint8_t*>(&tar[at]);
    std::snprintf(&tar[at + 148], 7, "%06o", std::accumulate(block, block + 512, 0U) & 0777777U);
  }
  return tar;
}

void ReadTarFolder(const Place& folder, size_t most_bytes, int depth) {
  std::vector<uint8_t> buffer;
  for (const FolderEntry& entry : folder.List()) {
    const Place place = folder / entry.name;
    Require(entry.name != "..", "no name climbs out");
    if (entry.is_folder && depth < 16) ReadTarFolder(place, most_bytes, depth + 1);
    if (entry.is_folder) continue;
    Require(place.Open()->size_hint() <= most_bytes, "a file is within the archive");
    Require(place.volume->Read(place.path, most_bytes, buffer).has_value(),
            "a listed file is there");
  }
}

void FuzzOne(std::string_view input) {
  const auto volume = OpenTarOnDisk(FileHolding(WithTarChecksums(std::string(input))));
  ReadTarFolder({volume, ""}, input.size(), 0);
}
