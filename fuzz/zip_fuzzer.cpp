#include "archive_walk.h"
#include "dataset/io/zip_volume.h"

/// libzip parses the directory. Inflating, links, limits and zips within zips are ours.
void FuzzOne(std::string_view input) {
  std::set<std::string> visited;
  ReadAllUnder({rivio::dataset::OpenZipOnDisk(FileHolding(input)), ""}, visited);
}
