#pragma once

#include <memory>
#include <optional>

#include "dataset/recording.h"

namespace rivio::dataset {

/// A folder in the ASL layout, or a looser one of stamp-named images and an IMU table; on the disk
/// or in an archive.
std::unique_ptr<Recording> OpenAslRecording(const SequenceSource& source,
                                            const SequenceOptions& options);

/// Whether a folder with these entries is such a recording, or what is left of one.
bool HoldsAslRecording(std::span<const FolderEntry> entries);

/// The IMU log of the recording in `root`, or where it should be.
Place ImuTableOf(const Place& root);

/// The folder above `root` if that is a mav0, and otherwise `root`.
Place SequenceFolderOf(const Place& root);

}  // namespace rivio::dataset
