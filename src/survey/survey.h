#pragma once

#include "rivio/dataset/sequence.h"

namespace rivio {

/// Opens a sequence and looks at it before any estimator does, without ground truth. Where the
/// recording clearly contradicts the calibration, the stamps or the noise figures, the result has
/// what it shows instead, and lists that in its adaptations and warnings. Throws InputError.
Sequence SurveySequence(const SequenceSource& source, const SequenceOptions& options,
                        int threads = 1);

/// What would make a run doubtful or lost, from a trial on part of the sequence.
Warnings TrialRunDoubts(const Sequence& sequence);

}  // namespace rivio
