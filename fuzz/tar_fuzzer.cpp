#include <numeric>

#include "archive_walk.h"
#include "dataset/io/tar_volume.h"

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

/// libarchive parses the headers. The places of the files and the links between them are ours.
void FuzzOne(std::string_view input) {
  const auto volume = OpenTarOnDisk(FileHolding(WithTarChecksums(std::string(input))));
  std::set<std::string> visited;
  ReadAllUnder({volume, ""}, visited);
}
