#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "report/tables/comparison_tables.h"
#include "rivio/report/plots.h"
#include "rivio/report/provenance.h"

// The parts of a page. Arguments named `html` are markup; all others are text, and get escaped.

namespace rivio {

enum class TraceStyle {
  kLine,
  kUnderlay,  ///< Broad and pale, for a line that others follow closely.
  kMarkedLine,
  kPoints,
  kRings,   ///< Draws the eye to points.
  kBounds,  ///< The area within three times `y` of zero.
};

/// Other colours count from zero, and mean the same throughout a page.
inline constexpr int kInkColour = -1;
inline constexpr int kGreyColour = -2;

struct ChartTrace {
  std::string name;  ///< Traces of one name share a legend entry, and hide together.
  int colour = kInkColour;
  TraceStyle style = TraceStyle::kLine;
  Series x;
  Series y;
  std::vector<int> breaks = {};
  Series low = {};  ///< With `high`, the ends of a bar through each point.
  Series high = {};
};

/// A level, with the range around it that is as good.
struct ChartBand {
  std::string name;
  double level = 0;
  double low = 0;
  double high = 0;
};

enum class ChartScale {
  kLinear,
  kFromZero,
  kLogarithmic,  ///< In y.
  kEqual,        ///< A metre is as long in x as in y.
};

struct Chart {
  std::string title;
  std::string x_label;
  std::string y_label;
  ChartScale scale = ChartScale::kLinear;
  std::vector<ChartTrace> traces = {};
  std::vector<ChartBand> bands = {};
  std::vector<std::string> categories = {};  ///< Names for x = 0, 1, 2 and so on.
};

/// Charts under one heading.
struct ChartGroup {
  std::string title;
  std::string note;
  std::vector<Chart> charts;
  const SampleFrame* sample = nullptr;
};

/// Leaves out charts without points, and groups without charts.
std::string ChartsHtml(const std::vector<ChartGroup>& groups);

struct Pane {
  std::string name;
  std::string html;
};

/// Shows one pane at a time, the first at the start.
std::string SwitchHtml(std::string_view label, const std::vector<Pane>& panes);

std::string HeadingHtml(std::string_view title);
std::string NoteHtml(std::string_view text);
std::string StatementsHtml(std::span<const Statement> statements);
/// Gives nothing for no warnings.
std::string WarningsHtml(std::span<const std::string> warnings);
/// Closed at the start. Gives nothing for no `html`.
std::string DetailsHtml(std::string_view summary, std::string_view html);
std::string SettingsHtml(std::string_view summary, const SettingValues& settings);

/// The label, version and commit.
std::vector<std::string> FactsOf(const Provenance& provenance);

/// A whole document, which asks nothing of the network. `facts` stand under the title.
std::string PageHtml(std::string_view title, std::span<const std::string> facts,
                     std::string_view html);

}  // namespace rivio
