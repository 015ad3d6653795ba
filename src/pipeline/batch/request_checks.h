#pragma once

#include <span>

#include "rivio/dataset/source.h"
#include "rivio/pipeline/run.h"

namespace rivio {

/// Throws InputError for a request that contradicts itself or does not suit its sequences.
void CheckRequest(const RunRequest& request, std::span<const SequenceSource> sources,
                  size_t variants);

}  // namespace rivio
