#pragma once

#include <string>
#include <vector>

#include "comparison/verdicts/ranking.h"
#include "report/tables/table.h"

namespace rivio {

/// A sentence in two parts.
struct Statement {
  std::string claim;
  std::string evidence;
  Tone tone = Tone::kPlain;

  std::string Text() const { return evidence.empty() ? claim : claim + " " + evidence; }
};

/// The verdicts over all sequences, and how many runs failed.
std::vector<Statement> VerdictStatements(const Comparison& comparison);
/// Those of them that say what the figures leave out.
std::vector<Statement> ScopeStatements(const Comparison& comparison);

/// Whether it alone shows the best median, among those that are not partial.
bool Leads(const Ranking& ranking, const Standing& standing, const Figure& figure);

/// As in "(2 doubtful, partial)"; empty if it is neither.
std::string MarksOf(int runs, int doubtful, bool partial);
std::string MarksOf(const Standing& standing);

Tone ToneOf(Verdict verdict);

/// Its sequence, or its pool.
std::string TitleOf(const Ranking& ranking);

TableCell MethodCell(const Standing& standing);
TableCell FinishedCell(int runs, int failed, int doubtful);

/// A change in the terms of ChangeOf. Coverage is shown the natural way up.
std::string FormatChangeOf(const Figure& figure, double change);

/// Shorter than its label.
std::string ColumnLabel(const Figure& figure);

ReportTable FiguresTable(const Ranking& ranking);
ReportTable RpeTable(const Ranking& ranking);
/// The headline figure, with its verdicts, by sequence and pool. Has no rows for a single sequence.
ReportTable SequencesTable(const Comparison& comparison);
ReportTable FailuresTable(const Scoreboard& board);
ReportTable DoubtsTable(const Scoreboard& board);

/// How to read the tables.
std::string TablesLegend(const Comparison& comparison);

}  // namespace rivio
