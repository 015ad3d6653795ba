#pragma once

#include <functional>
#include <span>
#include <string>

#include "dataset/formats/asl/image_index.h"

namespace rivio::dataset {

struct StampRange {
  int64_t first_ns = INT64_MIN;
  int64_t last_ns = INT64_MAX;

  bool Contains(int64_t t_ns) const { return t_ns >= first_ns && t_ns <= last_ns; }
};

/// The folder that holds the images of an index.
struct ImageFolderListing {
  std::string prefix;  ///< What the index puts before a file's name, such as "img/".
  std::vector<FolderEntry> entries;
};

/// An index that was cut short or lost rows has their images beside it. Those that lie before it,
/// after it or in its gaps are added if their names give their stamps, and are otherwise lost. An
/// index that was thinned evenly stays as it is, and so does one that was trimmed together with
/// the IMU log, whose range `read_imu_range` gives when that matters.
void AddUnlistedImages(const ImageFolderListing& folder,
                       const std::function<StampRange()>& read_imu_range, ImageIndex& index,
                       Warnings& warnings);

}  // namespace rivio::dataset
