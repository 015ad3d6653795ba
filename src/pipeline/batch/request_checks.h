#pragma once

#include <span>

#include "rivio/dataset/source.h"
#include "rivio/pipeline/run.h"

namespace rivio {

/// Throws InputError for a request that contradicts itself or does not suit its sequences.
void CheckRequest(const RunRequest& request, std::span<const SequenceSource> sources,
                  size_t variants);

/// As for the usual lengths, a pair starts at every pose and is measured along the reference.
std::vector<RpeSpec> RpeSpecsOf(const RunRequest& request);

/// Throws InputError if `place`, which `flag` names, lies in one of the sequences. `datasets` are
/// the paths that they were found by.
void RequireOutsideDatasets(std::string_view flag, const std::filesystem::path& place,
                            std::span<const std::filesystem::path> datasets,
                            std::span<const SequenceSource> sources);

/// The files that are read beside a recording.
std::vector<std::filesystem::path> InputFilesOf(const SequenceOptions& options,
                                                const std::filesystem::path& ground_truth);
std::vector<std::filesystem::path> InputFilesOf(const RunRequest& request,
                                                std::span<const SequenceSource> sources);

}  // namespace rivio
