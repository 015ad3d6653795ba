#pragma once

#include <filesystem>
#include <memory>

#include "dataset/io/volume.h"

namespace rivio::dataset {

/// An uncompressed ustar, GNU or pax archive. One that is cut short or damaged holds the
/// files that are whole.
std::shared_ptr<const Volume> OpenTarOnDisk(const std::filesystem::path& file);

}  // namespace rivio::dataset
