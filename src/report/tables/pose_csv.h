#pragma once

#include "common/indexed.h"
#include "common/text/text_sink.h"
#include "rivio/evaluation/run_score.h"

namespace rivio {

/// A row for each estimate: state, pose covariance and, with a `score`, errors and NEES.
void WritePoseCsv(const Indexed<StateEstimate>& estimates, const RunScore* score,
                  const TextSink& sink);

}  // namespace rivio
