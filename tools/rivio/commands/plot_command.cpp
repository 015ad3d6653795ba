#include <fmt/core.h>

#include <map>

#include "common/text/display.h"
#include "console.h"
#include "flags/command_line.h"
#include "pipeline/results/result_paths.h"
#include "report/figures/chart_files.h"
#include "report/figures/result_figures.h"
#include "requests.h"
#include "rivio/common/error.h"

namespace rivio::cli {

std::vector<std::filesystem::path> PlotAsAsked(Arguments arguments) {
  CommandLine line(
      {"rivio plot RESULT... --out DIR [options]",
       "Writes each chart of a result of run, montecarlo or stress as a figure for a paper, with\n"
       "its numbers as CSV beside it. Several results of run are drawn together.",
       "rivio plot out --out figures --format pdf"});
  FigureChoice choice;
  std::filesystem::path folder;
  bool as_pdf = false;
  double width_pt = kColumnWidthPt;
  bool untitled = false;
  line.Positionals("RESULT", choice.results);
  line.Required("out", "DIR", folder, "where the files go");
  line.Choice("format", as_pdf, {{"svg", false}, {"pdf", true}}, "default svg");
  line.Names("sequence", choice.sequences, "only these sequences");
  line.Option("seed", "N", choice.seed,
              "the seed for charts of single runs; default the median one");
  line.Bounded("width", "POINTS", width_pt, 120, 2000, "of each figure; default 228, a column");
  line.Switch("no-titles", untitled, "leave it to a caption to say what each figure shows");
  if (!line.Parse(arguments)) return {};

  const std::vector<NamedChart> charts = ChartsOfResults(choice);
  if (charts.empty()) throw InputError("there is nothing to plot, since no run has any poses.");
  // Every file is checked before any is written.
  std::map<std::filesystem::path, const NamedChart*> by_stem;
  const std::string ending = as_pdf ? ".pdf" : ".svg";
  FileNames names;
  for (const NamedChart& chart : charts) {
    std::filesystem::path stem = folder;
    for (const std::string& part : chart.folders) {
      if (!part.empty()) stem /= names.Of(part);
    }
    stem /= chart.name;
    if (!by_stem.emplace(stem, &chart).second) {
      throw InputError(
          fmt::format("two of the results would both write {}{}. Give each its own --out.",
                      stem.string(), ending));
    }
    RequireOutput(stem.string() + ending, kFigureMark, {});
    RequireOutput(stem.string() + ".csv", kChartCsvMark, {});
  }
  std::vector<std::filesystem::path> files;
  for (const auto& [stem, named] : by_stem) {
    const Drawing drawing = DrawChart(named->chart, untitled ? "" : named->caption, width_pt);
    WriteOutput(files.emplace_back(stem.string() + ending),
                as_pdf ? PdfOf(drawing) : SvgOf(drawing));
    WriteOutput(files.emplace_back(stem.string() + ".csv"), ChartCsv(named->chart));
  }
  return files;
}

ExitCode PlotCommand(Arguments arguments) {
  const std::vector<std::filesystem::path> files = PlotAsAsked(arguments);
  if (!files.empty())
    Print(fmt::format("Wrote {}, each with its numbers as CSV.\n",
                      CountOf(files.size() / 2, "figure")));
  return ExitCode::kSuccess;
}

}  // namespace rivio::cli
