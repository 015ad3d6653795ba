#pragma once

#include <set>
#include <string>
#include <vector>

#include "dataset/input_limits.h"
#include "dataset/io/volume.h"
#include "fuzz_target.h"

/// Reads every file of an archive, and of the zips within it.
inline void ReadAllUnder(const rivio::dataset::Place& folder, std::set<std::string>& visited,
                         int depth = 0) {
  using namespace rivio::dataset;
  if (depth > kMaxFolderDepth || !visited.insert(folder.volume->Identify(folder.path)).second) {
    return;
  }
  std::vector<uint8_t> buffer;
  for (const FolderEntry& entry : folder.List()) {
    const Place place = folder / entry.name;
    Require(entry.name != "..", "no name climbs out");
    RequirePrintable(place.Describe());
    if (entry.is_folder) {
      ReadAllUnder(place, visited, depth + 1);
      continue;
    }
    Attempt([&] {
      const auto bytes = place.volume->Read(place.path, kMebibyte, buffer);
      Require(bytes.has_value() == place.IsFile(), "a file that is there is read");
      if (!bytes) return;
      Require(bytes->size() == place.Open()->size_hint(), "a file has the size that it declares");
      if (entry.name.ends_with(".zip")) {
        ReadAllUnder({place.volume->OpenArchive(place.path), ""}, visited, depth + 1);
      }
    });
  }
}
