#pragma once

#include <memory>
#include <string>
#include <vector>

#include "dataset/formats/asl/unlisted_images.h"
#include "dataset/recording.h"

namespace rivio::dataset {

/// The images that `index` names in `folder`.
std::unique_ptr<ImageStream> OpenImageFiles(const Place& root, Place folder, ImageIndex index);

/// Of `folder`, or of the one within it that the names in `index` lead to.
ImageFolderListing ListImagesOf(const ImageIndex& index, const Place& folder);

}  // namespace rivio::dataset
