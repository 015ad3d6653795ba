#include "report/tables/gate_tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "common/text/display.h"

namespace rivio {
namespace {

std::string FigureNameOf(const GateCheck& check) {
  const std::string label = check.figure.Label();
  return check.figure.ideal() > 0 ? fmt::format("{} (ideal {})", label, check.figure.ideal())
                                  : label;
}

std::string DescribeRegression(const GateCheck& check) {
  return fmt::format("{} went from {} to {}: {}, where {} is allowed", FigureNameOf(check),
                     FormatFigure(check.baseline), FormatFigure(check.current),
                     FormatChangeOf(check.figure, check.change),
                     FormatChangeOf(check.figure, check.allowed));
}

/// `element` is "failure" or "error", and counts only if there are `lines`.
std::string JunitCase(const std::string& suite, const std::string& name, std::string_view element,
                      std::string_view type, std::vector<std::string> lines) {
  const std::string start = fmt::format(R"(    <testcase classname="{}" name="{}" time="0")",
                                        EscapeMarkup(suite), EscapeMarkup(name));
  if (lines.empty()) return start + "/>\n";
  for (std::string& line : lines) line = EscapeMarkup(line);
  return fmt::format("{0}>\n      <{1} type=\"{2}\" message=\"{3}\">{4}</{1}>\n    </testcase>\n",
                     start, element, type, lines.front(), JoinText(lines, "\n"));
}

/// Viewers show a skipped test as if it had passed, so an inconclusive one is an error.
std::string JunitCase(const GateCase& gate_case) {
  const std::string suite = SequenceNameOf(gate_case);
  const std::string name = gate_case.method.Label();
  if (gate_case.outcome() == GateOutcome::kInconclusive)
    return JunitCase(suite, name, "error", "inconclusive", {gate_case.open_question});
  std::vector<std::string> faults = gate_case.problems;
  for (const GateCheck& check : gate_case.checks) {
    if (check.verdict == Verdict::kWorse) faults.push_back(DescribeRegression(check));
  }
  return JunitCase(suite, name, "failure", "regression", faults);
}

std::string FormatBound(const Figure& figure, double change) {
  return std::isinf(change) ? "-" : FormatChangeOf(figure, change);
}

/// The case that did not pass whose position error grew most; null if there is none.
const GateCase* WorstCaseOf(const GateResult& result) {
  const auto rank = [](const GateCase& each) {
    const GateCheck* check = each.position_check();
    return std::tuple(each.sequence && each.worst_interval_s, each.outcome(),
                      check != nullptr ? check->change : 0);
  };
  const GateCase* worst = nullptr;
  for (const GateCase& each : result.cases) {
    if (each.outcome() != GateOutcome::kPassed && (worst == nullptr || rank(each) > rank(*worst)))
      worst = &each;
  }
  return worst;
}

std::string WhatDiffers(const GateResult& result) {
  constexpr size_t kMostNamed = 3;
  if (result.differences.empty())
    return "No setting, adaptation or finding on health differs, so look at the code.";
  std::vector<std::string> named;
  for (const Difference& each :
       std::span(result.differences).first(std::min(kMostNamed, result.differences.size())))
    named.push_back(fmt::format("{} went from {} to {}", each.what, each.baseline, each.current));
  const size_t more = result.differences.size() - named.size();
  return fmt::format("Beside that, {}{}.", JoinText(named, "; "),
                     more > 0 ? fmt::format("; and {} more differ", more) : "");
}

std::string DescribeFailed(const GateResult& result, size_t checks) {
  size_t worse = 0;
  size_t problems = 0;
  for (const GateCase& gate_case : result.cases) {
    worse += std::ranges::count(gate_case.checks, Verdict::kWorse, &GateCheck::verdict);
    problems += gate_case.problems.size();
  }
  const std::array<std::string, 2> parts = {
      worse > 0 ? fmt::format("{} in {}", CountOf(worse, "regression"), CountOf(checks, "check"))
                : "",
      problems > 0
          ? CountOf(problems, "problem") + " with runs that fail, are doubtful or are missing"
          : ""};
  return JoinText(parts, ", and ") + '.';
}

}  // namespace

std::string SequenceNameOf(const GateCase& gate_case) {
  return gate_case.sequence.value_or(PoolName(gate_case.pool));
}

ReportTable ChecksTable(const std::string& title, const GateResult& result,
                        const CheckFilter& wanted) {
  constexpr std::array kWords = {"undecided", "better", "worse", "ok"};
  ReportTable table{title,
                    {{"Sequence"},
                     {"Filter"},
                     {"Figure"},
                     {"Baseline"},
                     {"Current"},
                     {"Change"},
                     {"Allowed"},
                     {"At most"},
                     {"Verdict"}},
                    {},
                    3};
  for (const GateCase& gate_case : result.cases) {
    for (const GateCheck& check : gate_case.checks) {
      if (!wanted(gate_case, check)) continue;
      // A gate asks only whether it is worse.
      const bool is_ok = check.verdict == Verdict::kUndecided &&
                         check.at_most <= kTolerancesRuledOut * result.tolerances.Of(check.figure);
      const auto verdict = static_cast<size_t>(is_ok ? Verdict::kEquivalent : check.verdict);
      table.rows.push_back(
          {SequenceNameOf(gate_case),
           TableCell(gate_case.method.Label(), gate_case.current_doubtful > 0 ? "(doubtful)" : ""),
           FigureNameOf(check), FormatFigure(check.baseline), FormatFigure(check.current),
           FormatChangeOf(check.figure, check.change), FormatBound(check.figure, check.allowed),
           FormatBound(check.figure, check.at_most),
           TableCell(kWords.at(verdict), "", ToneOf(check.verdict))});
    }
  }
  return table;
}

std::vector<ReportTable> GateTables(const GateResult& result) {
  ReportTable problems{
      "Failing, doubtful or missing", {{"Sequence"}, {"Filter"}, {"Problem"}}, {}, 3};
  ReportTable open{"Inconclusive", {{"Sequence"}, {"Filter"}, {"What was seen"}}, {}, 3};
  for (const GateCase& gate_case : result.cases) {
    for (const std::string& problem : gate_case.problems)
      problems.rows.push_back({SequenceNameOf(gate_case), gate_case.method.Label(), problem});
    if (gate_case.outcome() == GateOutcome::kInconclusive)
      open.rows.push_back(
          {SequenceNameOf(gate_case), gate_case.method.Label(), gate_case.open_question});
  }
  ReportTable differences{"Differences", {{"What"}, {"Baseline"}, {"Current"}}, {}, 3};
  for (const Difference& difference : result.differences) {
    differences.rows.push_back({difference.what, difference.baseline, difference.current});
  }
  const auto with = [](Verdict verdict) {
    return [verdict](const GateCase&, const GateCheck& check) { return check.verdict == verdict; };
  };
  const auto is_other_position = [](const GateCase& own, const GateCheck& check) {
    return &check == own.position_check() && check.verdict != Verdict::kWorse &&
           check.verdict != Verdict::kBetter;
  };
  return {problems,
          differences,
          ChecksTable("Regressions", result, with(Verdict::kWorse)),
          ChecksTable("Improvements", result, with(Verdict::kBetter)),
          ChecksTable("Position error without a clear change", result, is_other_position),
          open};
}

Statement GateStatement(const GateResult& result) {
  size_t checks = 0;
  size_t gated = 0;
  size_t open = 0;
  int seeds = 0;
  for (const GateCase& gate_case : result.cases) {
    checks += gate_case.checks.size();
    gated += gate_case.sequence && gate_case.baseline_runs > 0 ? 1 : 0;
    open += gate_case.outcome() == GateOutcome::kInconclusive ? 1 : 0;
    seeds = std::max(seeds, gate_case.seeds_needed.value_or(0));
  }
  const std::string growth = fmt::format("position error grew by {:g}%",
                                         100 * kTolerancesRuledOut * result.tolerances.accuracy);
  switch (result.outcome()) {
    case GateOutcome::kFailed:
      return {"Failed.", DescribeFailed(result, checks), Tone::kBad};
    case GateOutcome::kPassed:
      return {"Passed.",
              fmt::format("No regression in {}, and it is ruled out that {} in {}.",
                          CountOf(checks, "check"), growth,
                          gated == 1 ? "the one case" : fmt::format("any of {} cases", gated)),
              Tone::kGood};
    case GateOutcome::kInconclusive:
      break;
  }
  std::vector<std::string> reasons = result.open_questions;
  if (open > 0) {
    reasons.push_back(
        fmt::format("Nothing is shown to be worse, but it is not ruled out that {} in {}.", growth,
                    gated == 1 ? "the one case" : fmt::format("{} of {} cases", open, gated)));
  }
  if (seeds > 0) reasons.push_back(fmt::format("It would take about {} seeds a side.", seeds));
  return {"Inconclusive.", JoinText(reasons, " "), Tone::kPlain};
}

std::string WhereItGotWorse(const GateResult& result) {
  const GateCase* worst = WorstCaseOf(result);
  if (worst == nullptr || !worst->worst_interval_s) return {};
  const GateCheck* check = worst->position_check();
  const std::string change =
      check == nullptr ? "its runs failed"
                       : fmt::format("its position error went from {} to {} m ({})",
                                     FormatFigure(check->baseline), FormatFigure(check->current),
                                     FormatChange(check->change));
  return fmt::format("The error of {} on {} grew most from {:.1f} to {:.1f} s, and {}. {}",
                     worst->method.Label(), SequenceNameOf(*worst),
                     worst->worst_interval_s->front(), worst->worst_interval_s->back(), change,
                     WhatDiffers(result));
}

std::string DescribeSide(std::string_view role, const GateSide& side) {
  const std::array names = {side.provenance.label, side.provenance.commit};
  return fmt::format("{}: {} ({})", role, side.source, JoinText(names, ", "));
}

std::string GateText(const GateResult& result) {
  std::string text;
  for (const ReportTable& table : GateTables(result)) text += TableText(table);
  for (const std::string& note : result.notes) text += PlainText(note) + '\n';
  if (const std::string where = WhereItGotWorse(result); !where.empty())
    text += PlainText(where) + '\n';
  return WithoutAbsolutePaths(text + GateStatement(result).Text() + '\n');  // People post it.
}

std::string GateMarkdown(const GateResult& result) {
  constexpr size_t kRowsInComment = 60;  // A comment on a pull request may hold 64 kB.
  const Statement statement = GateStatement(result);
  const std::array opening = {
      fmt::format("**{}** {}", statement.claim, EscapeMarkdown(statement.evidence)),
      EscapeMarkdown(WhereItGotWorse(result))};
  std::string text =
      fmt::format("## rivio compare\n\n{}\n\n- {}\n- {}\n", JoinText(opening, "\n\n"),
                  EscapeMarkdown(DescribeSide("Baseline", result.baseline)),
                  EscapeMarkdown(DescribeSide("Current", result.current)));
  for (const std::string& note : result.notes) text += "- " + EscapeMarkdown(note) + '\n';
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
  std::string cases;
  for (const GateCase& gate_case : result.cases) cases += JunitCase(gate_case);
  const int whole = result.open_questions.empty() ? 0 : 1;
  if (whole > 0)
    cases +=
        JunitCase("rivio compare", "whole results", "error", "inconclusive", result.open_questions);
  const auto count = [&result](GateOutcome outcome) {
    return std::ranges::count(result.cases, outcome, &GateCase::outcome);
  };
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="rivio compare" tests="{0}" failures="{1}" errors="{2}">
  <testsuite name="rivio compare" tests="{0}" failures="{1}" errors="{2}" skipped="0">
{3}  </testsuite>
</testsuites>
)",
                     std::ssize(result.cases) + whole, count(GateOutcome::kFailed),
                     count(GateOutcome::kInconclusive) + whole, cases);
}

}  // namespace rivio
