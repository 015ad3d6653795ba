#include "dataset/tables/tracks_table.h"

#include <fmt/core.h>

#include <map>

#include "common/fingerprint.h"
#include "common/text/strings.h"
#include "dataset/io/volume.h"
#include "dataset/tables/time_order.h"
#include "rivio/dataset/tracks_file.h"

namespace rivio::dataset {
namespace {

/// Through a double, a float could be rounded twice and come back changed.
float ReadPixel(TableReader& table, size_t column) {
  constexpr double kLargestPixel = 1e6;
  const auto pixel = static_cast<float>(table.Number(column, kLargestPixel));
  return ParsePlainNumber<float>(table.Text(column)).value_or(pixel);
}

/// Sorts a frame and returns how many rows were exact repeats. Throws for rows that conflict.
size_t TidyFrame(const std::string& file, Stamp stamp, std::vector<Observation>& observations) {
  const auto key = [](const Observation& o) { return std::pair(o.track_id, o.camera); };
  if (!std::ranges::is_sorted(observations, {}, key)) std::ranges::sort(observations, {}, key);
  const size_t rows = observations.size();
  observations.erase(std::unique(observations.begin(), observations.end()), observations.end());
  const auto twice = std::ranges::adjacent_find(observations, {}, key);
  if (twice != observations.end()) {
    throw DatasetError(
        fmt::format("{}: track {} is at two places in camera {} at the timestamp {}.", file,
                    twice->track_id, twice->camera, stamp.whole),
        "Give each feature its own track_id. Or did a spreadsheet round the timestamps until they "
        "collide?");
  }
  return rows - observations.size();
}

void SurveyObservation(const Observation& observation, TracksSurvey& survey) {
  survey.frames.back().seen_by[observation.camera] = true;
  TracksSurvey::PixelRange& range = survey.pixels[observation.camera];
  range = {std::min({range.low, observation.u_px, observation.v_px}),
           std::max(range.high_u, observation.u_px), std::max(range.high_v, observation.v_px),
           true};
}

void MergeRepeatedFrames(std::vector<TracksSurvey::Frame>& frames) {
  std::ranges::sort(frames, {}, &TracksSurvey::Frame::t_ns);
  size_t kept = 0;
  for (const TracksSurvey::Frame frame : frames) {
    if (kept == 0 || frames[kept - 1].t_ns != frame.t_ns) frames[kept++] = frame;
    for (size_t i = 0; i < frame.seen_by.size(); ++i)
      frames[kept - 1].seen_by[i] |= frame.seen_by[i];
  }
  frames.resize(kept);
}

}  // namespace

TrackRuns::TrackRuns(std::unique_ptr<ByteStream> stream)
    : table_(std::move(stream), warnings_), stamp_column_(table_.StampColumn()) {
  static constexpr std::array<std::string_view, 4> kNames = {
      "camera cam cameraid camid", "trackid track featureid id", "u x", "v y"};
  const size_t first = stamp_column_ + 1;
  if (const auto named = table_.FindColumns(kNames)) {
    columns_ = *named;
  } else {
    table_.RequireColumns(first + 4, "timestamp [ns], camera, track_id, u and v");
    columns_ = {first, first + 1, first + 2, first + 3};
  }
}

std::optional<Stamp> TrackRuns::Next(std::vector<Observation>& observations) {
  observations.clear();
  if (at_end_) return std::nullopt;
  const Stamp stamp = table_.StampAt(stamp_column_);
  const std::string text(table_.Text(stamp_column_));
  do {
    if (std::ranges::any_of(columns_, [&](size_t i) { return !table_.Text(i).empty(); })) {
      const int64_t camera = table_.Integer(columns_[0]);
      if (camera < 0 || camera >= kMaxCameras) {
        table_.Fail(fmt::format("expected camera 0 or 1, found {}.", camera),
                    "The columns are timestamp [ns], camera, track_id, u and v.");
      }
      observations.push_back({table_.Integer(columns_[1]), static_cast<int>(camera),
                              ReadPixel(table_, columns_[2]), ReadPixel(table_, columns_[3])});
    }
    at_end_ = !table_.Next();
  } while (!at_end_ &&
           (table_.Text(stamp_column_) == text || table_.StampAt(stamp_column_) == stamp));
  return stamp;
}

TracksSurvey SurveyTracks(StreamOpener open, Warnings& warnings) {
  TracksSurvey survey;
  survey.open = std::move(open);
  TrackRuns runs(survey.open());
  survey.name = runs.table().name();
  Fingerprint fingerprint;
  std::vector<Stamp> stamps;
  std::vector<Observation> observations;
  size_t repeats = 0;
  while (const std::optional<Stamp> stamp = runs.Next(observations)) {
    repeats += TidyFrame(survey.name, *stamp, observations);
    stamps.push_back(*stamp);
    survey.frames.push_back({0, {observations.empty(), false}});
    fingerprint.AddInteger(stamp->whole).AddInteger(stamp->billionths);
    for (const Observation& o : observations) {
      SurveyObservation(o, survey);
      fingerprint.AddInteger(o.track_id).AddInteger(o.camera).AddNumber(o.u_px).AddNumber(o.v_px);
    }
  }
  // Nothing tells how many frames were there, so coverage could not count them.
  for (const LostText& lost : runs.table().lost_text()) {
    if (lost.is_padding) continue;
    throw DatasetError(
        fmt::format("{}:{}: {} bytes are zeroed or garbled.", survey.name, lost.line, lost.bytes),
        "Copy or write the tracks again.");
  }
  survey.fingerprint = fingerprint.Hex();
  warnings.insert(warnings.end(), runs.warnings().begin(), runs.warnings().end());
  if (repeats > 0) {
    warnings.push_back(
        {fmt::format("{}: skipped {}.", survey.name, CountOf(repeats, "repeated row")),
         "Check the program that wrote them."});
  }
  survey.unit = RecogniseUnit(
      survey.name, stamps, {StampUnit::kNanoseconds, 2, runs.table().UnitOf(runs.stamp_column())},
      warnings);
  for (size_t i = 0; i < stamps.size(); ++i) {
    survey.frames[i].t_ns = RequireNanoseconds(survey.name, stamps[i], survey.unit);
    if (i > 0 && survey.frames[i].t_ns <= survey.frames[i - 1].t_ns) survey.in_time_order = false;
  }
  if (!survey.in_time_order) {
    MergeRepeatedFrames(survey.frames);
    warnings.push_back(
        {survey.name + ": the rows are out of time order, and were sorted in memory.",
         "Sort them by time to use less memory."});
  }
  return survey;
}

TracksSurvey SurveyTracks(const std::filesystem::path& file, Warnings& warnings) {
  std::error_code error;
  if (std::filesystem::is_other(file, error)) {
    throw DatasetError(Printable(file.string()) + ": tracks are read twice, so a pipe will not do.",
                       "Write them to a file.");
  }
  return SurveyTracks([file] { return OnDisk(file).Open(); }, warnings);
}

TrackFrames::TrackFrames(const TracksSurvey& survey, const TracksSelection& selection)
    : runs_(survey.open()),
      unit_(survey.unit),
      selection_(selection),
      in_time_order_(survey.in_time_order) {
  if (in_time_order_) return;
  std::map<int64_t, std::vector<Observation>, std::greater<>> by_time;
  for (TrackedFrame run; NextInFile(run);) {
    std::vector<Observation>& all = by_time[run.t_ns];
    all.insert(all.end(), run.observations.begin(), run.observations.end());
  }
  for (auto& [t_ns, observations] : by_time) held_.push_back({t_ns, std::move(observations)});
}

bool TrackFrames::NextInFile(TrackedFrame& frame) {
  while (const std::optional<Stamp> stamp = runs_.Next(frame.observations)) {
    frame.t_ns = selection_.clock.ToImu(RequireNanoseconds(runs_.table().name(), *stamp, unit_));
    if (in_time_order_ && frame.t_ns > selection_.to_ns) return false;
    const size_t dropped = std::erase_if(
        frame.observations, [&](const Observation& o) { return o.camera >= selection_.cameras; });
    const bool wanted = frame.t_ns >= selection_.from_ns && frame.t_ns <= selection_.to_ns;
    if (wanted && (dropped == 0 || !frame.observations.empty())) return true;
  }
  return false;
}

bool TrackFrames::Next(TrackedFrame& frame) {
  if (in_time_order_ ? !NextInFile(frame) : held_.empty()) return false;
  if (!in_time_order_) {
    frame = std::move(held_.back());
    held_.pop_back();
  }
  TidyFrame(runs_.table().name(), {selection_.clock.ToCamera(frame.t_ns), 0}, frame.observations);
  for (Observation& seen : frame.observations) {
    if (const int width = selection_.mirrored_widths.at(seen.camera); width > 0)
      seen.u_px = static_cast<float>(width - 1) - seen.u_px;
  }
  return true;
}

}  // namespace rivio::dataset

namespace rivio {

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
