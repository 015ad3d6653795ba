#include "pipeline/tracking/open_sequence.h"

#include "survey/survey.h"

namespace rivio {

Sequence OpenSequence(const SequenceSource& source, SequenceOptions options,
                      const Settings& settings) {
  options.cameras = settings.cameras;
  options.settings = settings.dataset;
  return settings.adapt ? SurveySequence(source, options) : Sequence(source, options);
}

}  // namespace rivio
