#pragma once

#include <filesystem>
#include <memory>

#include "dataset/io/volume.h"

namespace rivio::dataset {

/// Entry names are only ever looked up, never used on the disk. A zip within another is read in
/// place.
std::shared_ptr<const Volume> OpenZipOnDisk(const std::filesystem::path& file);

}  // namespace rivio::dataset
