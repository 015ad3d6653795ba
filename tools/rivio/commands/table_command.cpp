#include <fmt/core.h>

#include <array>

#include "common/lists.h"
#include "console.h"
#include "report/json/report_files.h"
#include "report/tables/results/result_tables.h"
#include "requests.h"
#include "rivio/common/error.h"

namespace rivio::cli {
namespace {

constexpr Usage kTableUsage = {
    .synopsis = "rivio table RESULT... [options]",
    .description =
        "Writes a table of sequences by estimators, with the spread over seeds, failures and a\n"
        "summary. A RESULT is from `rivio run`, `montecarlo` or `stress`, or is a baseline.\n"
        "Several join. Bold, or a star in text, means that a verdict supports it.",
    .example =
        "rivio table out\n"
        "rivio table out --metric ape nees largest_error --align se3,posyaw\n"
        "rivio table before after --statistic mean --out table.tex"};

TableFormat FormatOfExtension(const std::filesystem::path& file) {
  if (file.extension() == ".tex") return TableFormat::kLatex;
  if (file.extension() == ".md") return TableFormat::kMarkdown;
  return file.extension() == ".csv" ? TableFormat::kCsv : TableFormat::kText;
}

std::vector<AlignmentKind> AlignmentsNamed(const std::vector<std::string>& names) {
  std::vector<AlignmentKind> kinds = Mapped(names, ParseAlignmentKind);
  if (std::ranges::count(kinds, AlignmentKind::kNone) > 0)
    throw InputError("--align: runs are not scored unaligned. Choose se3, posyaw, sim3 or origin.");
  return kinds;
}

/// A file begins with a mark, by which a later table knows that it may replace it.
void WriteTableFile(const std::filesystem::path& file, const TableRequest& request,
                    const std::string& text) {
  constexpr std::string_view kMark = "Made by rivio table.";
  constexpr std::array kFirstLines = {"{}\n\n", "<!-- {} -->\n\n", "% {}\n\n", ""};
  const std::vector<std::filesystem::path> inputs = Mapped(request.results, LocateReport);
  RequireOutput(file, request.format == TableFormat::kCsv ? kGridCsvStart : kMark, inputs);
  WriteOutput(
      file,
      fmt::format(fmt::runtime(kFirstLines.at(static_cast<size_t>(request.format))), kMark) + text);
}

}  // namespace

std::optional<TableOutcome> TabulateAsAsked(Arguments arguments) {
  TableRequest request;
  std::vector<std::string> alignments;
  std::filesystem::path out;
  CommandLine line(kTableUsage);
  line.Positionals("RESULT", request.results);
  line.Names(
      "metric", request.metrics,
      "such as ape_rotation_deg, or the first words of several: ape, rpe, nees, largest_error; "
      "default: position APE",
      ',');
  line.Names("align", alignments, "of APE: se3, posyaw, sim3 or origin; default: se3", ',');
  line.Choice("statistic", request.statistic,
              {{"median", Statistic::kMedian}, {"mean", Statistic::kMean}},
              "over the runs; default: median");
  line.Choice("format", request.format,
              {{"text", TableFormat::kText},
               {"markdown", TableFormat::kMarkdown},
               {"latex", TableFormat::kLatex},
               {"csv", TableFormat::kCsv}},
              "default: by the extension of --out, or text");
  line.Option("out", "FILE", out, "write it there, instead of printing it");
  if (!line.Parse(arguments)) return std::nullopt;

  request.alignments = AlignmentsNamed(alignments);
  if (!line.Given("format")) request.format = FormatOfExtension(out);
  TableOutcome outcome = {ResultTables(request), !out.empty() && out != "-"};
  if (outcome.is_written) WriteTableFile(out, request, outcome.text);
  return outcome;
}

ExitCode TableCommand(Arguments arguments) {
  const std::optional<TableOutcome> outcome = TabulateAsAsked(arguments);
  if (outcome && !outcome->is_written) PrintVerbatim(outcome->text);
  return ExitCode::kSuccess;
}

}  // namespace rivio::cli
