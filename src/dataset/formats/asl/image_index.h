#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "dataset/io/volume.h"
#include "dataset/tables/stamp.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {

struct IndexedImage {
  int64_t t_ns = 0;  ///< On the camera's clock.
  std::string name;
};

struct ImageIndex {
  std::string name;                  ///< For messages.
  std::vector<IndexedImage> images;  ///< Strictly increasing and not empty.
  /// About when the frames were taken that the recording had, and that cannot be used.
  std::vector<int64_t> lost_ns = {};
  bool is_damaged = false;  ///< It has zeroed lines, or ends within a row.
};

/// Throws DatasetError.
ImageIndex ReadImageIndex(std::unique_ptr<ByteStream> stream, Warnings& warnings);

/// The number that ends `text`, as in "frame_1403636579.76".
std::optional<Stamp> EndingNumber(std::string_view text);

/// Whether it is an image whose name ends in a number.
bool IsStampNamedImage(const FolderEntry& entry);

/// Whether there are such images, and their numbers are no mere count.
bool NamesGiveStamps(std::span<const FolderEntry> entries);

/// As ReadImageIndex, from the names in a folder that holds at least one such image.
ImageIndex IndexByNames(const std::string& folder, std::span<const FolderEntry> entries,
                        Warnings& warnings);

/// The time from one image to the next where none is missing. At least a nanosecond.
int64_t FramePeriodNs(std::span<const IndexedImage> images);

/// `count` stamps, evenly between two others. If one of those is missing, they are a period apart.
std::vector<int64_t> SpreadStamps(size_t count, std::optional<int64_t> before_ns,
                                  std::optional<int64_t> after_ns, int64_t period_ns);

}  // namespace rivio::dataset
