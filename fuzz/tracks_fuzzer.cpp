#include "dataset/tables/tracks_table.h"
#include "fuzz_target.h"

using namespace rivio;
using namespace rivio::dataset;

void FuzzOne(std::string_view input) {
  Warnings warnings;
  const TracksSurvey survey =
      SurveyTracks([&] { return std::make_unique<MemoryStream>("tracks", input); }, warnings);
  TrackFrames frames(survey, {});
  TrackedFrame frame;
  for (const TracksSurvey::Frame& surveyed : survey.frames) {
    Require(frames.Next(frame) && frame.t_ns == surveyed.t_ns, "the frames are those surveyed");
  }
  Require(!frames.Next(frame), "there are no more frames than surveyed");
}
