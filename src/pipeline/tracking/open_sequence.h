#pragma once

#include "rivio/dataset/sequence.h"
#include "rivio/pipeline/settings.h"

namespace rivio {

/// The sequence as every estimator gets it. The cameras and dataset settings are those of
/// `settings`. Throws InputError.
Sequence OpenSequence(const SequenceSource& source, SequenceOptions options,
                      const Settings& settings);

}  // namespace rivio
