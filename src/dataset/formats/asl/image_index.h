#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "dataset/io/volume.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {

struct IndexedImage {
  int64_t t_ns = 0;  ///< On the camera's clock.
  std::string name;
};

/// Strictly increasing and not empty. Throws DatasetError.
std::vector<IndexedImage> ReadImageIndex(std::unique_ptr<ByteStream> stream, Warnings& warnings);

/// Whether it is an image whose name ends in a number, as in "frame_1403636579.76.png".
bool IsStampNamedImage(const FolderEntry& entry);

/// As ReadImageIndex, from the names in a folder that holds at least one such image.
std::vector<IndexedImage> IndexByNames(const std::string& folder,
                                       std::span<const FolderEntry> entries, Warnings& warnings);

}  // namespace rivio::dataset
