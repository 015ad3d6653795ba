#include "pipeline/batch/run_against.h"

#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/split.hpp>

#include "common/files/atomic_file.h"
#include "common/text/display.h"
#include "common/text/numbers.h"
#include "comparison/gate/comparability.h"
#include "comparison/notices.h"
#include "pipeline/batch/run_keys.h"
#include "pipeline/batch/steered_batch.h"
#include "report/gate.h"
#include "report/scoreboards.h"

namespace rivio {
namespace {

/// A released report lists all settings, and not which were given. Those were the ones that differ
/// from the defaults of its day.
GivenSettings GivenInReleasedReport(const Scoreboard& baseline) {
  const SettingValues former_defaults = {{"dataset.stereo_tolerance_s", 0.002},
                                         {"filter.accel_noise_scale", 5.0},
                                         {"filter.max_accel_allowance", 0.008}};
  const auto has = [](const SettingValues& values, const std::string& key,
                      const std::string& text) {
    return values.contains(key) && FormatSetting(values.at(key)) == text;
  };
  const SettingValues usual = ValuesOf(SettingsOfProfile(Profile::kDefault));
  const SettingValues defaults = has(baseline.settings, "profile", "paper")
                                     ? ValuesOf(SettingsOfProfile(Profile::kPaper))
                                     : usual;
  GivenSettings given;
  for (const auto& [key, value] : baseline.settings) {
    const std::string text = FormatSetting(value);
    if (!usual.contains(key) || has(key == "profile" ? usual : defaults, key, text)) continue;
    if (!has(former_defaults, key, text) || defaults.at(key) != usual.at(key)) given[key] = {text};
  }
  for (const Variant& variant : baseline.variants) {
    for (const auto& [key, value] : variant.settings) {
      if (std::ranges::count(given[key], FormatSetting(value)) == 0)
        given[key].push_back(FormatSetting(value));
    }
  }
  return given;
}

std::vector<double> NumbersOfRule(const std::string& text) {
  std::vector<std::string> items;
  if (!text.empty()) boost::split(items, text, boost::is_any_of(","));
  std::vector<double> numbers;
  numbers.reserve(items.size());
  for (const std::string& item : items) numbers.push_back(ParseNumber(item).value_or(0));
  return numbers;
}

/// The inverse of ScoringOf, for the rules that the request leaves open.
void RepeatScoring(const SettingValues& scoring, RunRequest& request) {
  const auto text = [&scoring](const char* key) {
    return scoring.contains(key) ? FormatSetting(scoring.at(key)) : "";
  };
  const auto number = [&text](const char* key) { return ParseNumber(text(key)); };
  SequenceOptions& input = request.input;
  if (scoring.contains(kReferenceRule)) request.reference = ReferenceChoice::kSmoother;
  if (!input.start_s) input.start_s = number("start_s");
  if (!input.duration_s) input.duration_s = number("duration_s");
  if (!input.truth_offset_s) input.truth_offset_s = number("truth_offset_s");
  if (text("ground_truth_clock") == "camera") input.ground_truth_clock = GroundTruthClock::kCamera;
  if (const auto noise_m = number("ground_truth_noise_m"); noise_m && !request.ground_truth_noise)
    request.ground_truth_noise = {*noise_m, number("ground_truth_noise_deg").value_or(0)};
  if (request.within_m.empty()) request.within_m = NumbersOfRule(text("within_m"));
  if (!request.rpe_deltas.empty() || !scoring.contains("rpe_delta")) return;
  request.rpe_deltas = NumbersOfRule(text("rpe_delta"));
  request.rpe_unit = ParseRpeUnit(text("rpe_unit"));
}

/// Named filters are a part of the baseline. Its commands are never run unless they are given
/// again.
void RepeatMethods(bool names_filters, Scoreboard& baseline, RunRequest& request) {
  const auto is_given = [&request](const ScoreEntry& entry) {
    return std::ranges::count(request.externals, entry.method.filter, &ExternalSystem::name) > 0;
  };
  if (names_filters) {
    return baseline.Keep([&](const ScoreEntry& entry) {
      return is_given(entry) || std::ranges::count(request.filters, entry.method.filter) > 0;
    });
  }
  request.filters.clear();
  for (const ScoreEntry& entry : baseline.entries) {
    if (entry.external && !is_given(entry)) {
      throw InputError(
          PlainText(fmt::format("{} holds runs of {}. Give it again with --system or --external, "
                                "or name a part with --filter.",
                                baseline.source, entry.method.filter)));
    }
    if (!entry.external && std::ranges::count(request.filters, entry.method.filter) == 0)
      request.filters.push_back(entry.method.filter);
  }
}

void RepeatRequest(const GateRequest& gate, Scoreboard& baseline, RunRequest& request) {
  RepeatScoring(baseline.scoring, request);
  RepeatMethods(gate.names_filters, baseline, request);
  std::vector<Assignment> assignments;
  for (const auto& [key, values] :
       baseline.given ? *baseline.given : GivenInReleasedReport(baseline))
    assignments.push_back({key, values, baseline.source});
  request.assignments.insert(request.assignments.begin(), assignments.begin(), assignments.end());
  if (!gate.names_seed) request.first_seed = baseline.first_seed;
  if (!gate.names_repeats) request.repeats = UsualRepeatsOf(request);
  const auto pools = baseline.Pools();
  if (!request.data_kind && pools.size() == 1) request.data_kind = pools.front().first;
}

}  // namespace

GatedBatch RunAgainst(RunRequest request, const GateRequest& gate, const RunObserver& observer) {
  if (request.shard)
    throw InputError("--against judges a whole result. Merge the shards, and use `rivio compare`.");
  Scoreboard baseline = ReadScoreboard(gate.baseline, Plots::kWith);
  RepeatRequest(gate, baseline, request);
  Scoreboard planned;
  planned.source = "this run";
  planned.scoring = ScoringOf(request);
  RequireSameScoring(baseline, planned);

  const std::vector<int> looks = LooksAgainst(baseline, request.repeats, gate.most_repeats);
  request.repeats = looks.front();
  Tolerances tolerances = gate.tolerances;
  tolerances.allow_fewer_seeds = true;
  GatedBatch gated;
  std::map<std::string, int> seeds_run;
  BatchSteering steering = {{}, static_cast<int>(looks.size()), {baseline.source}};
  steering.next_round = [&](const RunReport& report) {
    Scoreboard current = ScoreboardOf(report);
    AddCourses(report, current);
    current.source = request.out.string();
    gated.gate = CompareScoreboards(baseline, current, tolerances);
    std::vector<MoreSeeds> more;
    for (const auto& [sequence, seeds] : NextLook(*gated.gate, looks))
      more.push_back(
          {sequence,
           std::exchange(seeds_run.try_emplace(sequence, looks.front()).first->second, seeds),
           seeds});
    return more;
  };
  for (const GateFormat& format : GateFormats()) steering.files.emplace_back(format.file_name);
  steering.write_files = [&](const RunReport& report, const std::filesystem::path& folder) {
    if (!report.complete || !gated.gate) return;
    for (const GateFormat& format : GateFormats())
      WriteFileAtomically(folder / format.file_name, format.format(*gated.gate));
  };
  gated.batch = RunSteeredBatch(request, steering, observer);
  if (!gated.batch.report.complete) gated.gate.reset();
  return gated;
}

}  // namespace rivio
