#pragma once

#include <algorithm>
#include <filesystem>
#include <span>

#include "dataset/formats/bag/bag_files.h"
#include "rivio/common/error.h"

namespace rivio::cli {

/// Throws InputError if writing `output` would destroy `input`.
inline void KeepInput(const std::filesystem::path& input, const std::filesystem::path& output) {
  std::error_code ignored;
  if (std::filesystem::equivalent(dataset::SplitTopic(input).first, output, ignored)) {
    throw InputError(output.string() + ": is an input, and would be lost. Name another file.");
  }
}

/// Throws InputError if `output`, which `flag` names, is in one of the sequences.
inline void KeepOutsideDatasets(const std::string& flag, const std::filesystem::path& output,
                                std::span<const SequenceSource> sources) {
  std::error_code error;
  const auto target = std::filesystem::weakly_canonical(std::filesystem::absolute(output), error);
  for (const SequenceSource& source : sources) {
    for (const std::filesystem::path& part : source.bag_files) KeepInput(part, output);
    const auto dataset = std::filesystem::canonical(source.path, error);
    if (error ||
        std::mismatch(dataset.begin(), dataset.end(), target.begin(), target.end()).first !=
            dataset.end())
      continue;
    throw InputError(
        flag + " " + output.string() +
        " is inside the dataset, and rivio never writes into one. Name a place outside it.");
  }
}

}  // namespace rivio::cli
