#include "rivio/dataset/tracks_file.h"

#include <fmt/core.h>

#include "common/text/strings.h"
#include "dataset/io/volume.h"
#include "dataset/tables/tracks_table.h"

namespace rivio {

dataset::TracksSurvey dataset::SurveyTracks(const std::filesystem::path& file, Warnings& warnings) {
  std::error_code error;
  if (std::filesystem::is_other(file, error)) {
    throw DatasetError(Printable(file.string()) + ": tracks are read twice, so a pipe will not do.",
                       "Write them to a file.");
  }
  return SurveyTracks([file] { return OnDisk(file).Open(); }, warnings);
}

void AppendTracks(const TrackedFrame& frame, int64_t time_shift_ns, std::string& text) {
  const std::string stamp = std::to_string(frame.t_ns - time_shift_ns);
  if (frame.observations.empty()) text += stamp + ",,,,\n";
  for (const Observation& o : frame.observations) {
    text += fmt::format("{},{},{},{},{}\n", stamp, o.camera, o.track_id, o.u_px, o.v_px);
  }
}

TracksReader::TracksReader(const std::filesystem::path& file, const TracksSelection& selection) {
  Warnings unreported;
  state_ = std::make_unique<State>(dataset::SurveyTracks(file, unreported), selection);
}

TracksReader::TracksReader(std::unique_ptr<State> state) : state_(std::move(state)) {}
TracksReader::~TracksReader() = default;
TracksReader::TracksReader(TracksReader&&) noexcept = default;
TracksReader& TracksReader::operator=(TracksReader&&) noexcept = default;

bool TracksReader::Next(TrackedFrame& frame) {
  return state_->Next(frame);
}

}  // namespace rivio
