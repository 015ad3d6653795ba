#pragma once

#include <memory>
#include <string>
#include <vector>

#include "dataset/formats/asl/image_index.h"
#include "dataset/recording.h"

namespace rivio::dataset {

/// The images that `index` names in `folder`.
std::unique_ptr<ImageStream> OpenImageFiles(const Place& root, Place folder, std::string name,
                                            std::vector<IndexedImage> index);

}  // namespace rivio::dataset
