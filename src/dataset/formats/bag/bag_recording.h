#pragma once

#include <memory>

#include "dataset/formats/bag/bag_index.h"
#include "dataset/recording.h"

namespace rivio::dataset {

/// A ROS 1 or ROS 2 recording at `location`, which is its file or folder.
std::unique_ptr<Recording> OpenBagRecording(std::shared_ptr<const BagIndex> bag,
                                            const std::filesystem::path& location,
                                            const SequenceOptions& options);

}  // namespace rivio::dataset
