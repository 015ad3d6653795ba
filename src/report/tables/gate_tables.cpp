#include "report/tables/gate_tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/text/display.h"
#include "common/text/paths_in_text.h"

namespace rivio {
namespace {

bool IsHeadline(const GateCheck& check) {
  return check.figure.measure == Measure::kApeTranslation ||
         check.figure.measure == Measure::kRmsPosition;
}

std::string FigureNameOf(const GateCheck& check) {
  const std::string label = check.figure.Label();
  return check.figure.ideal() > 0 ? fmt::format("{} (ideal {})", label, check.figure.ideal())
                                  : label;
}

std::string JunitCase(const GateCase& gate_case) {
  std::vector<std::string> faults;
  faults.reserve(gate_case.problems.size());
  for (const std::string& problem : gate_case.problems) faults.push_back(EscapeMarkup(problem));
  for (const GateCheck& check : gate_case.checks) {
    if (check.verdict != Verdict::kWorse) continue;
    faults.push_back(EscapeMarkup(fmt::format(
        "{} went from {} to {}: {}, where {} is allowed", FigureNameOf(check),
        FormatFigure(check.baseline), FormatFigure(check.current),
        FormatChangeOf(check.figure, check.change), FormatChangeOf(check.figure, check.allowed))));
  }
  const std::string start =
      fmt::format(R"(    <testcase classname="{}" name="{}" time="0")",
                  EscapeMarkup(SequenceNameOf(gate_case)), EscapeMarkup(gate_case.method.Label()));
  if (faults.empty()) return start + "/>\n";
  return fmt::format(
      "{}>\n      <failure type=\"regression\" message=\"{}\">{}</failure>\n    </testcase>\n",
      start, faults.front(), JoinText(faults, "\n"));
}

}  // namespace

std::string SequenceNameOf(const GateCase& gate_case) {
  return gate_case.sequence.value_or("All sequences");
}

ReportTable ChecksTable(const std::string& title, const GateResult& result,
                        const CheckFilter& wanted) {
  constexpr std::array kWords = {"ok", "better", "worse"};
  constexpr std::array kTones = {Tone::kPlain, Tone::kGood, Tone::kBad};
  ReportTable table{title,
                    {{"Sequence"},
                     {"Filter"},
                     {"Figure"},
                     {"Baseline"},
                     {"Current"},
                     {"Change"},
                     {"Allowed"},
                     {"Would catch"},
                     {"Verdict"}},
                    {},
                    3};
  for (const GateCase& gate_case : result.cases) {
    for (const GateCheck& check : gate_case.checks) {
      if (!wanted(gate_case, check)) continue;
      const auto verdict = static_cast<size_t>(check.verdict);
      table.rows.push_back(
          {SequenceNameOf(gate_case),
           TableCell(gate_case.method.Label(), gate_case.current_doubtful > 0 ? "(doubtful)" : ""),
           FigureNameOf(check), FormatFigure(check.baseline), FormatFigure(check.current),
           FormatChangeOf(check.figure, check.change), FormatChangeOf(check.figure, check.allowed),
           FormatChangeOf(check.figure, check.detectable),
           TableCell(kWords.at(verdict), "", kTones.at(verdict))});
    }
  }
  return table;
}

std::vector<ReportTable> GateTables(const GateResult& result) {
  ReportTable problems{
      "Failing, doubtful or missing", {{"Sequence"}, {"Filter"}, {"Problem"}}, {}, 3};
  for (const GateCase& gate_case : result.cases) {
    for (const std::string& problem : gate_case.problems) {
      problems.rows.push_back({SequenceNameOf(gate_case), gate_case.method.Label(), problem});
    }
  }
  ReportTable differences{"Differences", {{"What"}, {"Baseline"}, {"Current"}}, {}, 3};
  for (const GateDifference& difference : result.differences) {
    differences.rows.push_back({difference.what, difference.baseline, difference.current});
  }
  const auto with = [](Verdict verdict) {
    return [verdict](const GateCase&, const GateCheck& check) { return check.verdict == verdict; };
  };
  return {problems, differences, ChecksTable("Regressions", result, with(Verdict::kWorse)),
          ChecksTable("Improvements", result, with(Verdict::kBetter)),
          ChecksTable("Position error without a clear change", result,
                      [](const GateCase&, const GateCheck& check) {
                        return IsHeadline(check) && check.verdict == Verdict::kNoClearDifference;
                      })};
}

Statement GateStatement(const GateResult& result) {
  size_t checks = 0;
  size_t worse = 0;
  size_t problems = 0;
  for (const GateCase& gate_case : result.cases) {
    checks += gate_case.checks.size();
    worse += std::ranges::count(gate_case.checks, Verdict::kWorse, &GateCheck::verdict);
    problems += gate_case.problems.size();
  }
  if (result.passed()) {
    return {"Passed.", fmt::format("No regression in {}.", CountOf(checks, "check")), Tone::kGood};
  }
  const std::array<std::string, 2> parts = {
      worse > 0 ? fmt::format("{} in {}", CountOf(worse, "regression"), CountOf(checks, "check"))
                : "",
      problems > 0
          ? CountOf(problems, "problem") + " with runs that fail, are doubtful or are missing"
          : ""};
  return {"Failed.", JoinText(parts, ", and ") + '.', Tone::kBad};
}

std::vector<std::string> GateNotes(const GateResult& result) {
  std::vector<std::string> notes = result.notes;
  const GateCase* bluntest_case = nullptr;
  const GateCheck* bluntest = nullptr;
  for (const GateCase& gate_case : result.cases) {
    for (const GateCheck& check : gate_case.checks) {
      if (!IsHeadline(check) || (bluntest != nullptr && check.detectable <= bluntest->detectable))
        continue;
      bluntest_case = &gate_case;
      bluntest = &check;
    }
  }
  if (bluntest == nullptr) return notes;
  std::string note = fmt::format(
      "The bluntest check of position error, {} on {} with {} seeds, would catch a worsening of {} "
      "four times in five.",
      bluntest_case->method.Label(), SequenceNameOf(*bluntest_case),
      bluntest->paired ? "paired" : "unpaired", FormatChange(bluntest->detectable));
  if (bluntest->more_seeds > 0) {
    note += fmt::format(" With {} seeds a side it would catch {}.", bluntest->more_seeds,
                        FormatChange(bluntest->detectable_with_more));
  } else {
    note += bluntest_case->current_runs > 1 ? " More seeds would not help much." : "";
  }
  notes.push_back(note);
  return notes;
}

std::string DescribeSide(std::string_view role, const GateSide& side) {
  const std::array names = {side.provenance.label, side.provenance.commit};
  return fmt::format("{}: {} ({})", role, side.source, JoinText(names, ", "));
}

std::string GateText(const GateResult& result) {
  std::string text;
  for (const ReportTable& table : GateTables(result)) text += TableText(table);
  for (const std::string& note : GateNotes(result)) text += PlainText(note) + '\n';
  return WithoutAbsolutePaths(text + GateStatement(result).Text() + '\n');  // People post it.
}

std::string GateMarkdown(const GateResult& result) {
  constexpr size_t kRowsInComment = 60;  // A comment on a pull request may hold 64 kB.
  const Statement statement = GateStatement(result);
  std::string text =
      fmt::format("## rivio compare\n\n**{}** {}\n\n- {}\n- {}\n", statement.claim,
                  statement.evidence, EscapeMarkdown(DescribeSide("Baseline", result.baseline)),
                  EscapeMarkdown(DescribeSide("Current", result.current)));
  for (const std::string& note : GateNotes(result)) text += "- " + EscapeMarkdown(note) + '\n';
  text += '\n';
  for (ReportTable& table : GateTables(result)) {
    const size_t rows = table.rows.size();
    table.rows.resize(std::min(rows, kRowsInComment));
    text += TableMarkdown(table);
    if (rows > kRowsInComment) text += fmt::format("And {} more.\n\n", rows - kRowsInComment);
  }
  return text;
}

std::string GateJunit(const GateResult& result) {
  const auto passed = std::ranges::count_if(result.cases, &GateCase::passed);
  std::string cases;
  for (const GateCase& gate_case : result.cases) cases += JunitCase(gate_case);
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="rivio compare" tests="{0}" failures="{1}" errors="0">
  <testsuite name="rivio compare" tests="{0}" failures="{1}" errors="0" skipped="0">
{2}  </testsuite>
</testsuites>
)",
                     result.cases.size(), std::ssize(result.cases) - passed, cases);
}

}  // namespace rivio
