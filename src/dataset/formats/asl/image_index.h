#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "dataset/io/byte_stream.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {

struct IndexedImage {
  int64_t t_ns = 0;  ///< On the camera's clock.
  std::string name;
};

/// Strictly increasing and not empty. Throws DatasetError.
std::vector<IndexedImage> ReadImageIndex(std::unique_ptr<ByteStream> stream, Warnings& warnings);

}  // namespace rivio::dataset
