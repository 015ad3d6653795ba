#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "common/statistics.h"
#include "report/scoreboards.h"
#include "report/series.h"

namespace rivio {
namespace {

CoarsePath CoarsePathOf(const PathPlot& path) {
  constexpr size_t kPoints = 100;
  const auto coarse = [](const Series& values) {
    Series kept = Thinned(values, kPoints);
    for (double& value : kept) value = RoundDecimals(value, 3);
    return kept;
  };
  return {coarse(path.t_s), coarse(path.x_m), coarse(path.y_m), coarse(path.z_m)};
}

/// The curves of a sequence's runs all begin on whole seconds of one clock.
ErrorGrowth MeanGrowth(std::span<const RunRecord* const> runs, double duration_s) {
  ErrorGrowth mean = {0, std::max(1.0, std::ceil(duration_s / kMaxPlotPoints)), {}};
  std::vector<double> counts;
  for (const RunRecord* run : runs) {
    const ErrorGrowth& growth = run->plot.growth;
    const double first = std::ceil(growth.start_s);
    if (!growth.error_m.empty()) mean.start_s = RoundDecimals(growth.start_s - first, 3);
    for (size_t i = 0; i < growth.error_m.size(); ++i) {
      const double second = first + static_cast<double>(i);
      if (!(second >= 0 && second <= duration_s + 1) || std::isnan(growth.error_m[i])) continue;
      const auto step = static_cast<size_t>(second / mean.step_s);
      counts.resize(std::max(counts.size(), step + 1));
      mean.error_m.resize(counts.size());
      mean.error_m[step] += growth.error_m[i];
      ++counts[step];
    }
  }
  for (size_t i = 0; i < counts.size(); ++i)
    mean.error_m[i] = counts[i] > 0 ? RoundForPlot(mean.error_m[i] / counts[i]) : NAN;
  return mean;
}

CoarsePath MedianPath(std::span<const RunRecord* const> runs) {
  std::vector<std::pair<double, const RunRecord*>> by_error;
  for (const RunRecord* run : runs) {
    const double error_m = run->metrics ? run->metrics->se3.ape.translation_m.rmse : NAN;
    if (std::isfinite(error_m) && !run->plot.path.t_s.empty()) by_error.emplace_back(error_m, run);
  }
  return by_error.empty() ? CoarsePath() : CoarsePathOf(Median(by_error).second->plot.path);
}

}  // namespace

void AddCourses(const RunReport& report, Scoreboard& board) {
  std::map<std::tuple<std::string, std::string, std::string>, std::vector<const RunRecord*>> runs;
  for (const RunRecord& run : report.runs)
    runs[{run.sequence, run.variant, run.filter}].push_back(&run);
  for (ScoredSequence& sequence : board.sequences) {
    const auto record = std::ranges::find(report.sequences, sequence.name, &SequenceRecord::name);
    if (record == report.sequences.end()) continue;
    sequence.reference = CoarsePathOf(record->plot.ground_truth);
    for (const SampleFrame& frame : record->plot.strip) {
      if (!frame.jpeg.empty()) sequence.frames.push_back({frame.t_s, frame.jpeg, frame.file});
    }
    for (ScoreEntry& entry : board.entries) {
      if (entry.sequence != sequence.name) continue;
      const auto& own = runs[{entry.sequence, entry.method.variant, entry.method.filter}];
      entry.course = {MeanGrowth(own, record->duration_s), MedianPath(own)};
    }
  }
}

}  // namespace rivio
