#pragma once

#include "rivio/dataset/sequence.h"
#include "rivio/pipeline/settings.h"

namespace rivio {

/// For work that takes one sequence. `taker` names it, as in "an audit". Throws InputError.
SequenceSource FindOneSequence(std::span<const std::filesystem::path> paths,
                               std::string_view taker);

/// The sequence as every estimator gets it. The cameras and dataset settings are those of
/// `settings`. Throws InputError.
Sequence OpenSequence(const SequenceSource& source, SequenceOptions options,
                      const Settings& settings, int survey_threads = 1);

}  // namespace rivio
