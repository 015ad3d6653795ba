#include "pipeline/results/joining.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "common/lists.h"
#include "pipeline/results/publish.h"

namespace rivio {
namespace {

auto IdentityOf(const RunRecord& run) {
  return std::tuple(run.sequence, run.variant, run.filter, run.seed);
}

bool AreOfOneRequest(const RunReport& a, const RunReport& b) {
  const auto is_same = [](const Variant& x, const Variant& y) { return x.settings == y.settings; };
  return !a.shard && !b.shard && a.provenance.version == b.provenance.version &&
         a.provenance.commit == b.provenance.commit && a.settings == b.settings &&
         a.scoring == b.scoring && std::ranges::equal(a.variants, b.variants, is_same);
}

/// Names keep their places, so the first filter stays the one that the others are judged against.
void OrderAsOneBatch(std::span<const RunRecord> earlier, std::span<const RunRecord> later,
                     std::vector<RunRecord>& runs) {
  std::map<std::string, size_t> sequences;
  std::map<std::string, size_t> variants;
  std::map<std::string, size_t> filters;
  for (const std::span<const RunRecord> batch : {earlier, later}) {
    for (const RunRecord& run : batch) {
      sequences.try_emplace(run.sequence, sequences.size());
      variants.try_emplace(run.variant, variants.size());
      filters.try_emplace(run.filter, filters.size());
    }
  }
  std::ranges::sort(runs, {}, [&](const RunRecord& run) {
    return std::tuple(sequences.at(run.sequence), run.external, run.seed, variants.at(run.variant),
                      run.reference, filters.at(run.filter));
  });
}

}  // namespace

std::optional<std::string_view> DifferenceOfInputs(const SequenceRecord& a,
                                                   const SequenceRecord& b) {
  if (a.frames == 0 || b.frames == 0) return std::nullopt;
  const InputFingerprints& x = a.fingerprints;
  const InputFingerprints& y = b.fingerprints;
  if (x.recording != y.recording) return "recording";
  if (x.ground_truth != y.ground_truth || x.ground_truth_sensor != y.ground_truth_sensor)
    return "ground truth";
  if (x.tracks != y.tracks) return "tracks file";
  if (const auto [i, j] = std::ranges::mismatch(x.images, y.images);
      i != x.images.end() && j != y.images.end())
    return "set of images";
  if (x.calibration != y.calibration) return "calibration";
  return std::nullopt;
}

void JoinSequenceRecords(SequenceRecord later, SequenceRecord& known) {
  if (known.frames == 0) {
    known = std::move(later);
    return;
  }
  if (later.fingerprints.images.size() > known.fingerprints.images.size())
    known.fingerprints.images = std::move(later.fingerprints.images);
  if (known.plot.strip.empty()) known.plot.strip = std::move(later.plot.strip);
}

void AddRound(RunReport round, RunReport& report) {
  report.complete = round.complete;
  AddAll(report.runs, std::move(round.runs));
  OrderAsOneBatch(report.runs, {}, report.runs);
}

size_t CarryOverRuns(const ResultFolder& folder, ResultStore& store, RunReport& report) {
  std::optional<RunReport> earlier = ReadEarlierReport(folder.path(), Plots::kWith);
  if (!earlier || !AreOfOneRequest(*earlier, report)) return 0;
  std::map<std::string, SequenceRecord> sequences;
  for (const SequenceRecord& sequence : report.sequences) sequences[sequence.name] = sequence;
  std::set<std::string> changed;
  for (SequenceRecord& sequence : earlier->sequences) {
    SequenceRecord& known = sequences[sequence.name];
    if (DifferenceOfInputs(sequence, known)) {
      changed.insert(sequence.name);
    } else {
      JoinSequenceRecords(std::move(sequence), known);
    }
  }

  std::set<decltype(IdentityOf({}))> made;
  for (const RunRecord& run : report.runs) made.insert(IdentityOf(run));
  std::vector<RunRecord> runs;
  for (RunRecord run : earlier->runs) {
    const bool is_wanted = run.status != RunStatus::kError && !made.contains(IdentityOf(run)) &&
                           !changed.contains(run.sequence);
    if (is_wanted && !store.Import(folder.path(), folder.earlier(), run))
      runs.push_back(std::move(run));
  }
  const size_t carried = runs.size();
  if (carried == 0) return 0;
  runs.insert(runs.end(), report.runs.begin(), report.runs.end());
  OrderAsOneBatch(earlier->runs, report.runs, runs);
  report.runs = std::move(runs);
  report.sequences.clear();
  for (const RunRecord& run : report.runs) {
    if (auto sequence = sequences.extract(run.sequence))
      report.sequences.push_back(std::move(sequence.mapped()));
  }
  return carried;
}

}  // namespace rivio
