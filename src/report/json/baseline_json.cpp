#include "report/json/baseline_json.h"

#include <fmt/core.h>

#include <cmath>

#include "common/text/display.h"
#include "comparison/gate/checks.h"
#include "comparison/statistics/inference.h"
#include "report/json/facts_json.h"
#include "report/json/plots_json.h"
#include "report/series.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

/// An entry as the file has it. Each list has an item for each run.
struct StoredEntry {
  Method method;
  bool external = false;
  std::optional<bool> online;
  bool seedless = false;
  std::map<std::string, std::string> conventions;
  std::map<std::string, double> typical;  ///< For the reader of a diff alone.
  std::vector<std::string> runs;
  std::vector<RunStatus> status;
  std::vector<std::optional<bool>> doubtful;
  std::vector<std::string> tracks;
  std::vector<double> expected_error_m;
  std::map<std::string, std::vector<double>> figures;
  Course course;
};

struct StoredSequence {
  ScoredSequence sequence;
  std::vector<StoredEntry> methods;
};

void Describe(auto& io, StoredEntry& entry) {
  io.Required("filter", entry.method.filter);
  io("variant", entry.method.variant);
  io("typical", entry.typical);
  io("external", entry.external);
  io("online", entry.online);
  io("seedless", entry.seedless);
  io("conventions", entry.conventions);
  io.Required("runs", entry.runs);
  io.Required("status", entry.status);
  io("doubtful", entry.doubtful);
  io("tracks", entry.tracks);
  io("expected_error_m", entry.expected_error_m);
  io.Required("figures", entry.figures);
  io("error_growth", entry.course.growth);
  io("path", entry.course.path);
}

void Describe(auto& io, StoredSequence& stored) {
  io.Required("name", stored.sequence.name);
  io("data", stored.sequence.data);
  io.Required("fingerprints", stored.sequence.fingerprints);
  io("adaptations", stored.sequence.adapted);
  io("reference_corrections", stored.sequence.reference_corrections);
  io("scored_share", stored.sequence.scored_share);
  io.Required("methods", stored.methods);
}

void DescribeRequest(auto& io, auto& board) {
  io.Required("accepted", board.acceptances);
  io("given_settings", board.given);
  io("first_seed", board.first_seed);
  io("scoring", board.scoring);
  io("variants", board.variants);
}

/// Finer than AreSameFigure, so that a run is still known for the same.
double Stored(double value) {
  constexpr int kDigits = 6;
  return RoundSignificant(value, kDigits);
}

StoredEntry Store(const ScoreEntry& entry) {
  StoredEntry stored;
  stored.method = entry.method;
  stored.external = entry.external;
  if (entry.method.causality != Causality::kUnknown)
    stored.online = entry.method.causality == Causality::kOnline;
  stored.seedless = entry.seedless;
  stored.conventions = entry.conventions;
  stored.course = entry.course;
  const std::set<Figure> figures = entry.Figures();
  for (const Figure& figure : figures) {
    if (figure.length == 0 && GateWeightOf(figure, {}) > 0)
      stored.typical[figure.Key()] = RoundForPlot(TypicalValue(figure, entry.Values(figure)));
  }
  for (const Trial& trial : entry.trials) {
    stored.runs.push_back(trial.seed);
    stored.status.push_back(trial.status);
    stored.doubtful.push_back(trial.judged_itself ? std::optional(trial.doubtful()) : std::nullopt);
    stored.tracks.push_back(trial.tracks);
    stored.expected_error_m.push_back(RoundForPlot(trial.expected_error_m.value_or(NAN)));
    for (const Figure& figure : figures) {
      stored.figures[figure.Key()].push_back(
          trial.values.contains(figure) ? Stored(trial.values.at(figure)) : NAN);
    }
  }
  return stored;
}

ScoreEntry Restore(StoredEntry stored, const std::string& sequence, const std::string& source) {
  const size_t count = stored.runs.size();
  const auto require = [&](const std::string& key, size_t size) {
    if (size == count && count > 0) return;
    throw InputError(PlainText(
        fmt::format("{}: {} on {} has {} and {} values in '{}'. Was it edited or badly merged? "
                    "Accept a result again.",
                    source, stored.method.Label(), sequence, CountOf(count, "run"), size, key)));
  };
  require("status", stored.status.size());
  require("doubtful", stored.doubtful.size());
  require("tracks", stored.tracks.size());
  require("expected_error_m", stored.expected_error_m.size());
  ScoreEntry entry = {sequence, stored.method,      stored.external, std::vector<Trial>(count),
                      0,        stored.conventions, stored.seedless, std::move(stored.course)};
  if (stored.online)
    entry.method.causality = *stored.online ? Causality::kOnline : Causality::kOffline;
  for (size_t i = 0; i < count; ++i) {
    Trial& trial = entry.trials[i];
    trial.seed = stored.runs[i];
    trial.has_seed = !entry.external || trial.seed.starts_with("seed ");
    trial.status = stored.status[i];
    if (trial.failed()) trial.failure = Name(trial.status);
    trial.judged_itself = stored.doubtful[i].has_value();
    if (stored.doubtful[i].value_or(false)) trial.doubts = {"It was so when it was accepted."};
    trial.tracks = stored.tracks[i];
    if (std::isfinite(stored.expected_error_m[i]))
      trial.expected_error_m = stored.expected_error_m[i];
  }
  for (const auto& [key, values] : stored.figures) {
    require(key, values.size());
    const std::optional<Figure> figure = Figure::OfKey(key);
    for (size_t i = 0; figure && i < count; ++i) {
      if (values[i] >= 0) entry.trials[i].values[*figure] = values[i];
    }
  }
  entry.MarkDuplicates();
  return entry;
}

}  // namespace

void Describe(auto& io, CoarsePath& path) {
  io("t_s", path.t_s);
  io("x_m", path.x_m);
  io("y_m", path.y_m);
  io("z_m", path.z_m);
}

std::string BaselineJson(const Scoreboard& baseline) {
  std::vector<StoredSequence> sequences;
  for (const ScoredSequence& sequence : baseline.sequences) {
    StoredSequence& stored = sequences.emplace_back(StoredSequence{sequence, {}});
    for (const ScoreEntry& entry : baseline.entries) {
      if (entry.sequence == sequence.name) stored.methods.push_back(Store(entry));
    }
  }
  JsonWriter writer = JsonWriter::Document("baseline");
  DescribeRequest(writer, baseline);
  writer("headline", baseline.headline.Key());
  writer("sequences", sequences);
  writer("settings", baseline.settings);
  return writer.Text(JsonLayout::kRows);
}

Scoreboard BaselineFrom(const Json& document, const std::string& source) {
  const JsonReader reader(document, source, "baseline");
  Scoreboard board;
  std::string headline;
  std::vector<StoredSequence> sequences;
  DescribeRequest(reader, board);
  reader("headline", headline);
  reader.Required("sequences", sequences);
  reader("settings", board.settings);
  board.headline = Figure::OfKey(headline).value_or(Figure());
  if (board.acceptances.empty()) board.acceptances.emplace_back();
  board.provenance = board.acceptances.back().provenance;
  board.created_utc = board.acceptances.back().created_utc;
  for (StoredSequence& stored : sequences) {
    board.sequences.push_back(stored.sequence);
    for (StoredEntry& entry : stored.methods)
      board.entries.push_back(Restore(std::move(entry), stored.sequence.name, source));
  }
  return board;
}

}  // namespace rivio
