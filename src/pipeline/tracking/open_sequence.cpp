#include "pipeline/tracking/open_sequence.h"

#include <fmt/core.h>

#include "rivio/common/error.h"
#include "survey/survey.h"

namespace rivio {

SequenceSource FindOneSequence(std::span<const std::filesystem::path> paths,
                               std::string_view taker) {
  const std::vector<SequenceSource> sources = FindSequences({paths.begin(), paths.end()});
  if (sources.size() == 1) return sources.front();
  const std::string holder = paths.size() == 1 ? paths[0].string() + " holds" : "there are";
  throw InputError(fmt::format("{} {} sequences, and {} takes one, such as {}.", holder,
                               sources.size(), taker, sources.front().Location()));
}

Sequence OpenSequence(const SequenceSource& source, SequenceOptions options,
                      const Settings& settings, int survey_threads) {
  options.cameras = settings.cameras;
  options.settings = settings.dataset;
  return settings.adapt ? SurveySequence(source, options, survey_threads)
                        : Sequence(source, options);
}

}  // namespace rivio
