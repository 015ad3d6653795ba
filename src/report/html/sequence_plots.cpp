#include "report/html/sequence_plots.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <set>
#include <utility>

#include "common/text/display.h"
#include "common/text/strings.h"
#include "report/charts/diagnosis_charts.h"
#include "report/html/page.h"

namespace rivio {
namespace {

/// A part of a sequence's plots, which is made only if there is room for it.
struct PlotPart {
  enum class Kind { kRunSet, kSequence, kDiagnosis };

  Kind kind = Kind::kSequence;
  size_t sequence = 0;
  size_t turn = 0;  ///< The lowest get room first.
  std::string label;
  std::function<std::string(ColumnPool&)> make;
  const RunRecord* troubled = nullptr;  ///< Set on the first run of a method that is in trouble.
  std::string html = {};
  bool is_made = false;
};

bool IsInTrouble(const RunRecord& run) {
  return run.status != RunStatus::kOk || run.doubtful();
}

/// An item for each of the run's reasons, which links to the chart that shows it.
std::string EvidenceItems(const RunRecord& run, const std::string& label, const std::string& lead) {
  std::vector<std::string> reasons;
  if (run.health) reasons = run.health->reasons;
  if (run.failure && !run.doubtful()) reasons.push_back("It failed: " + run.failure->reason);
  const std::vector<std::string>& charts = run.plot.diagnosis.evidence;
  std::string html;
  for (size_t i = 0; i < reasons.size(); ++i) {
    const std::string chart = i < charts.size() ? charts[i] : kFeaturesChart;
    html += fmt::format(
        "<li>{}{} <a href=\"#sequence={}&amp;diagnosis={}&amp;chart={}\">See: {}</a></li>\n",
        EscapeMarkup(lead), EscapeMarkup(reasons[i]), PercentEncoded(PlainText(run.sequence)),
        PercentEncoded(PlainText(label)), KeyOfTitle(chart), EscapeMarkup(chart));
  }
  return html;
}

std::string EvidenceList(const std::string& items) {
  return items.empty() ? "" : "<ul class=\"warnings\">\n" + items + "</ul>\n";
}

std::string DiagnosisHtml(const RunRecord& run, const SequenceRecord& sequence,
                          const std::string& label, ColumnPool& pool) {
  const std::string timeline =
      TimelineHtml(DiagnosisCharts(run, sequence), run.plot.diagnosis, sequence, pool);
  if (timeline.empty()) return {};
  return EvidenceList(EvidenceItems(run, label, "")) +
         NoteHtml(run.map ? "The path and its errors are the smoother's. The rest is of the filter "
                            "that it starts from."
                          : "") +
         timeline;
}

void AddParts(const SequenceRuns& sequence, size_t index, const Scoreboard& board,
              const std::vector<Method>& methods, std::vector<PlotPart>& parts) {
  using enum PlotPart::Kind;
  const SequenceRecord& record = sequence.record();
  parts.push_back({kSequence, index, 2, "", [&](ColumnPool& pool) {
                     return ChartsHtml(SequenceCharts(sequence, board), pool);
                   }});
  std::set<std::string> troubled_methods;
  size_t turn = 1;
  for (const RunSet& set : sequence.sets) {
    parts.push_back({kRunSet, index, turn, set.Label(), [&](ColumnPool& pool) {
                       return ChartsHtml(RunSetCharts(set, record, methods), pool);
                     }});
    for (const RunRecord* run : set.runs) {
      // A report from before there were diagnoses has nothing for one.
      if (run->external || record.plot.imu.t_s.empty()) continue;
      const PlottedRun plotted = PlottedRunOf(*run, methods);
      const std::string label = fmt::format("{}, seed {}", plotted.name, run->seed.value_or(0));
      const bool is_first = IsInTrouble(*run) && troubled_methods.insert(plotted.key).second;
      parts.push_back({kDiagnosis, index, is_first ? 0 : turn + 2, label,
                       [&record, run, label](ColumnPool& pool) {
                         return DiagnosisHtml(*run, record, label, pool);
                       },
                       is_first ? run : nullptr});
    }
    turn += 3;
  }
}

std::string JoinedHtml(const std::vector<const PlotPart*>& parts) {
  std::array<std::vector<Pane>, 3> panes;
  size_t left_out = 0;
  for (const PlotPart* part : parts) {
    left_out += part->is_made ? 0 : 1;
    if (!part->html.empty())
      panes.at(static_cast<size_t>(part->kind)).push_back({part->label, part->html});
  }
  const auto& [sets, whole, diagnoses] = panes;
  std::string html = SwitchHtml("Run", sets) + SwitchHtml("", whole);
  if (!diagnoses.empty()) {
    html += "<h3>Diagnosis</h3>\n" + NoteHtml(diagnoses.size() == 1 ? diagnoses.front().name : "") +
            SwitchHtml("Diagnosis", diagnoses);
  }
  if (left_out == 0) return html;
  return html +
         NoteHtml(fmt::format(
             "To keep the page quick, it leaves out {} of this sequence's {} sets of plots. The "
             "tables count all runs, and `rivio plot` draws any with --sequence and --seed.",
             left_out, parts.size()));
}

}  // namespace

SequencePlotsHtml PlotSequences(const std::vector<SequenceRuns>& sequences, const Scoreboard& board,
                                size_t budget_bytes) {
  const std::vector<Method> methods = board.Methods();
  std::vector<PlotPart> parts;
  for (size_t i = 0; i < sequences.size(); ++i) AddParts(sequences[i], i, board, methods, parts);
  std::ranges::stable_sort(parts, {}, &PlotPart::turn);

  std::vector<std::vector<const PlotPart*>> by_sequence(sequences.size());
  std::map<size_t, ColumnPool> pools;
  std::string evidence;
  size_t bytes = 0;
  for (PlotPart& part : parts) {
    by_sequence[part.sequence].push_back(&part);
    if (bytes >= budget_bytes) continue;
    part.html =
        part.make(pools.try_emplace(part.sequence, ColumnPool{part.sequence}).first->second);
    part.is_made = true;
    bytes += part.html.size();
    if (part.troubled != nullptr && !part.html.empty()) {
      evidence += EvidenceItems(*part.troubled, part.label,
                                fmt::format("{}, {}: ", part.troubled->sequence, part.label));
    }
  }
  SequencePlotsHtml plots = {{}, EvidenceList(evidence)};
  for (const auto& own : by_sequence) plots.by_sequence.push_back(JoinedHtml(own));
  return plots;
}

}  // namespace rivio
