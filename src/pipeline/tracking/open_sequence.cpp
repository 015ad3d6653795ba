#include "pipeline/tracking/open_sequence.h"

namespace rivio {

Sequence OpenSequence(const SequenceSource& source, SequenceOptions options,
                      const Settings& settings, int /*threads*/) {
  options.cameras = settings.cameras;
  options.settings = settings.dataset;
  return {source, options};
}

}  // namespace rivio
