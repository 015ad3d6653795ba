#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "rivio/dataset/source.h"

namespace rivio::dataset {

/// .bag, .mcap or .db3, also if the recorder has not yet renamed it.
bool HasBagExtension(std::string_view name);

/// The file itself if it is a bag, or the parts in a ROS 2 bag's folder. Otherwise empty.
std::vector<std::filesystem::path> FilesOfBag(const std::filesystem::path& path);

/// The path and the topic of "FILE:TOPIC". A path that exists as it stands has no topic.
std::pair<std::filesystem::path, std::string> SplitTopic(const std::filesystem::path& path);

/// Joins bags that a recorder split: those that are numbered in a row, as in "walk_0.bag" and
/// "walk_1.bag", and where each begins as the one before ends.
void JoinSplitBags(std::vector<SequenceSource>& sources);

/// The parts of the one recording whose bags lie in a folder. Throws DatasetError if there are
/// more.
std::vector<std::filesystem::path> FilesOfSplitBag(const std::filesystem::path& folder);

/// What a bag's sequence is named after: no extension, and no number if it has several parts.
std::string StemOfBag(const SequenceSource& source);

}  // namespace rivio::dataset
