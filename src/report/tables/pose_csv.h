#pragma once

#include "common/indexed.h"
#include "common/text/text_sink.h"
#include "rivio/evaluation/run_score.h"

namespace rivio {

/// The text of FormatPoseCsv, row by row.
void WritePoseCsv(const Indexed<StateEstimate>& estimates, const RunScore* score,
                  const TextSink& sink);

}  // namespace rivio
