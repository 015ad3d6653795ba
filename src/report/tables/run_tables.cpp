#include "report/tables/run_tables.h"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "common/statistics.h"
#include "common/text/display.h"
#include "comparison/figure.h"
#include "report/scoreboards.h"

namespace rivio {
namespace {

std::string SeedText(const RunRecord& run) {
  return run.seed ? std::to_string(*run.seed) : "-";
}

std::string LengthText(const std::array<double, 3>& vector) {
  return FormatFigure(std::hypot(vector[0], vector[1], vector[2]));
}

std::string StartText(const InitialisationRecord& start) {
  return fmt::format("{} at {:.2f} s, looking {:.1f} s ahead", start.method, start.after_s,
                     start.look_ahead_s);
}

}  // namespace

ReportTable AdaptationsTable(const RunReport& report) {
  ReportTable table{
      "Adapted to the recording", {{"Sequence"}, {"What"}, {"Given"}, {"Used"}, {"Sigma"}}, {}, 5};
  for (const SequenceRecord& sequence : report.sequences) {
    for (const auto* changes : {&sequence.adaptations, &sequence.reference_corrections}) {
      for (const auto& [what, given, used, sigma] : *changes)
        table.rows.push_back({sequence.name, what, given, used, sigma});
    }
  }
  std::set<std::string> listed;
  for (const RunRecord& run : report.runs) {
    for (const auto& [what, given, used, sigma] : run.conventions) {
      const std::string name = fmt::format("{}.{}", run.filter, what);
      if (listed.insert(run.sequence + '/' + name).second)
        table.rows.push_back({run.sequence, name, given, used, sigma});
    }
  }
  return table;
}

ReportTable SharesWithinTable(const RunReport& report) {
  ReportTable table{
      "Share of the scored poses within a distance", {{"Sequence"}, {"Filter"}, {"Seed"}}, {}, 3};
  for (const RunRecord& run : report.runs) {
    if (!run.metrics || run.metrics->se3.within.empty()) continue;
    CellRow& row =
        table.rows.emplace_back(CellRow{run.sequence, MethodOf(run).Label(), SeedText(run)});
    for (const auto& [distance_m, share] : run.metrics->se3.within) {
      if (table.rows.size() == 1) table.header.emplace_back(fmt::format("{:g} m", distance_m));
      row.emplace_back(fmt::format("{:.0f}%", 100 * share));
    }
    row.resize(table.header.size(), {"-"});
  }
  return table;
}

ReportTable BreaksTable(const RunReport& report) {
  ReportTable table{"Breaks, where a run was started again and joined on",
                    {{"Sequence"}, {"Filter"}, {"Seed"}, {"When"}, {"Why"}},
                    {},
                    5};
  for (const RunRecord& run : report.runs) {
    for (const BreakRecord& gap : run.breaks) {
      table.rows.push_back({run.sequence, MethodOf(run).Label(), SeedText(run),
                            fmt::format("{:.1f} to {:.1f} s", gap.after_s, gap.resumed_after_s),
                            gap.reason});
    }
  }
  return table;
}

ReportTable MapsTable(const RunReport& report) {
  ReportTable table{
      "Maps", {{"Sequence"}, {"Filter"}, {"Seed"}, {"Keyframes"}, {"Landmarks"}, {"Loops"}}, {}, 3};
  for (const RunRecord& run : report.runs) {
    if (!run.map) continue;
    const MapRecord& map = *run.map;
    table.rows.push_back(
        {run.sequence, TableCell(MethodOf(run).Label(), run.reference ? "as the reference" : ""),
         SeedText(run), std::to_string(map.keyframes), std::to_string(map.landmarks),
         map.sought_loops ? std::to_string(map.loops.size()) : "not sought"});
  }
  return table;
}

ReportTable ConsistencyTable(std::span<const RunRecord* const> runs) {
  ReportTable table{"",
                    {{"Filter"},
                     {"Seed"},
                     {"NIS"},
                     {"Lag correlation"},
                     {"Rejected share"},
                     {"Median adjusted NEES", "ori / pos"},
                     {"World", "deg / m"},
                     {"Body", "deg / m"},
                     {"Clock", "ms"},
                     {"Noise", "deg / m"}},
                    {},
                    2};
  for (const RunRecord* run : runs) {
    const std::optional<AdjustedNees> nees =
        run->metrics ? run->metrics->nees_adjusted : std::nullopt;
    if (!nees && !run->innovations) continue;
    const InnovationRecord innovations = run->innovations.value_or(InnovationRecord{NAN, NAN, NAN});
    CellRow row = {
        MethodOf(*run).Label(), SeedText(*run), FormatFigure(innovations.normalised_squared),
        FormatFigure(innovations.lag_correlation), FormatFigure(innovations.rejected_share)};
    if (nees) {
      const auto add = [&row](const std::string& a, const std::string& b) {
        row.emplace_back(fmt::format("{} / {}", a, b));
      };
      const ReferenceErrors& fitted = nees->fitted;
      add(FormatFigure(nees->summary.orientation.median),
          FormatFigure(nees->summary.position.median));
      add(LengthText(fitted.world_rotation_deg), LengthText(fitted.world_shift_m));
      add(LengthText(fitted.body_rotation_deg), LengthText(fitted.body_shift_m));
      row.emplace_back(FormatFigure(1e3 * fitted.time_offset_s));
      add(FormatFigure(nees->noise.rotation_deg), FormatFigure(nees->noise.position_m));
    }
    row.resize(table.header.size(), {"-"});
    table.rows.push_back(std::move(row));
  }
  return table;
}

ReportTable ProgramsTable(const RunReport& report) {
  ReportTable table{"What other systems took, as medians",
                    {{"Sequence"}, {"System"}, {"Wall (s)"}, {"CPU (s)"}, {"Peak memory (MB)"}},
                    {},
                    2};
  std::map<std::pair<std::string, std::string>, std::array<std::vector<double>, 3>> usages;
  for (const RunRecord& run : report.runs) {
    if (!run.timing.program) continue;
    auto& [wall_s, cpu_s, memory_mb] = usages[{run.sequence, run.filter}];
    wall_s.push_back(run.timing.program->wall_s);
    cpu_s.push_back(run.timing.program->cpu_s);
    if (const std::optional<double> peak_mb = run.timing.program->peak_memory_mb)
      memory_mb.push_back(*peak_mb);
  }
  for (auto& [names, columns] : usages) {
    CellRow& row = table.rows.emplace_back(CellRow{names.first, names.second});
    for (std::vector<double>& values : columns)
      row.emplace_back(FormatFigure(values.empty() ? NAN : Median(values)));
  }
  return table;
}

ReportTable RunsTable(std::span<const RunRecord* const> runs) {
  ReportTable table{"",
                    {{"Filter"},
                     {"Seed"},
                     {"Status"},
                     {"Start"},
                     {"Latency (s)"},
                     {"APE (m)"},
                     {"Expects (m)"},
                     {"Features a frame"},
                     {"Track length"},
                     {"Used"},
                     {"Rejected"},
                     {"Time offset (ms)"}},
                    {},
                    4};
  for (const RunRecord* run : runs) {
    table.rows.push_back(
        {MethodOf(*run).Label(), SeedText(*run),
         TableCell(std::string(Name(run->status)), run->doubtful() ? "(doubtful)" : "",
                   run->status == RunStatus::kOk && !run->doubtful() ? Tone::kPlain : Tone::kBad),
         run->initialisation ? StartText(*run->initialisation) : "-",
         TableCell(FormatFigure(run->latency_s.value_or(NAN)),
                   run->causal || run->external ? "" : "(offline)"),
         FormatFigure(run->metrics ? run->metrics->se3.ape.translation_m.rmse : NAN),
         FormatFigure(run->health ? run->health->expected_error_m.value_or(NAN) : NAN),
         FormatFigure(run->tracks ? run->tracks->mean_per_frame : NAN),
         FormatFigure(run->tracks ? run->tracks->mean_length_frames : NAN),
         run->counts ? std::to_string(run->counts->features_used) : "-",
         run->counts ? std::to_string(run->counts->features_rejected) : "-",
         run->calibration && run->calibration->time_offset_sigma_s > 0
             ? TableCell(FormatFigure(1e3 * run->calibration->time_offset_s),
                         "\u00b1 " + FormatFigure(1e3 * run->calibration->time_offset_sigma_s))
             : TableCell("-")});
  }
  return table;
}

ReportTable StagesTable(std::span<const RunRecord* const> runs, int64_t frames) {
  std::set<std::string> stages;
  for (const RunRecord* run : runs) {
    for (const auto& [stage, seconds] : run->timing.stages_s) stages.insert(stage);
  }
  if (stages.empty() || frames == 0) return {};
  ReportTable table{"", {{"Filter"}, {"Seed"}}, {}, 2};
  table.header.insert(table.header.end(), stages.begin(), stages.end());
  for (const RunRecord* run : runs) {
    if (!run->seed || run->external) continue;
    CellRow row = {MethodOf(*run).Label(), SeedText(*run)};
    for (const std::string& stage : stages) {
      const auto& times = run->timing.stages_s;
      const double seconds = times.contains(stage) ? times.at(stage) : NAN;
      row.emplace_back(FormatFigure(1e3 * seconds / static_cast<double>(frames)));
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

}  // namespace rivio
