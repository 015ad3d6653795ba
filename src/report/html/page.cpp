#include "report/html/page.h"

#include <fmt/compile.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/text/display.h"
#include "report/generated.h"

namespace rivio {
namespace {

// Chart data is printed directly: building a JSON tree of every point took most of a page's time.

/// A JSON string that cannot end the script element that holds it.
std::string ScriptString(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : PlainText(text)) {
    const bool special = std::string_view("\"\\<>&").find(letter) != std::string_view::npos;
    quoted += special ? fmt::format("\\u{:04x}", int{letter}) : std::string(1, letter);
  }
  return quoted + '"';
}

std::string ScriptNumber(double value) {
  return std::isfinite(value) ? fmt::format(FMT_COMPILE("{}"), value) : "null";
}

std::string ScriptList(const auto& items, auto&& print) {
  std::string list = "[";
  for (const auto& item : items) list.append(list.size() > 1 ? "," : "").append(print(item));
  return list + ']';
}

std::string ScriptSeries(const Series& series) {
  return ScriptList(series, ScriptNumber);
}

/// Keeps each distinct series once, as most traces share their times.
class ColumnStore {
 public:
  size_t Add(const Series& series) {
    const auto same = [&series](const Series* column) { return *column == series; };
    const size_t index = std::ranges::find_if(columns_, same) - columns_.begin();
    if (index == columns_.size()) columns_.push_back(&series);
    return index;
  }

  std::string Script() const {
    return ScriptList(columns_, [](const Series* column) { return ScriptSeries(*column); });
  }

 private:
  std::vector<const Series*> columns_;
};

std::string ChartScript(const Chart& chart, ColumnStore& columns) {
  constexpr std::array kScales = {"linear", "fromZero", "log", "equal"};
  const auto print_trace = [&columns](const ChartTrace& trace) {
    constexpr std::array kStyles = {"line", "underlay", "markedLine", "points", "rings", "bounds"};
    const size_t x = columns.Add(trace.x);
    return fmt::format(
        R"({{"name":{},"colour":{},"style":"{}","x":{},"y":{},"breaks":{},"low":{},"high":{}}})",
        ScriptString(trace.name), trace.colour, kStyles.at(static_cast<size_t>(trace.style)), x,
        columns.Add(trace.y), ScriptList(trace.breaks, ScriptNumber), ScriptSeries(trace.low),
        ScriptSeries(trace.high));
  };
  const auto print_band = [](const ChartBand& band) {
    return fmt::format(R"({{"name":{},"level":{},"low":{},"high":{}}})", ScriptString(band.name),
                       ScriptNumber(band.level), ScriptNumber(band.low), ScriptNumber(band.high));
  };
  return fmt::format(
      R"({{"title":{},"xLabel":{},"yLabel":{},"scale":"{}","traces":{},"bands":{},"categories":{}}})",
      ScriptString(chart.title), ScriptString(chart.x_label), ScriptString(chart.y_label),
      kScales.at(static_cast<size_t>(chart.scale)), ScriptList(chart.traces, print_trace),
      ScriptList(chart.bands, print_band), ScriptList(chart.categories, ScriptString));
}

std::string SampleScript(const SampleFrame& sample) {
  return fmt::format(
      R"({{"title":"Tracks at {:.1f} s","width":{},"height":{},"jpeg":{},"trails":{}}})",
      sample.t_s, sample.width, sample.height, ScriptString(sample.jpeg_base64),
      ScriptList(sample.trails, ScriptSeries));
}

bool HasPoints(const Chart& chart) {
  return std::ranges::any_of(chart.traces,
                             [](const ChartTrace& trace) { return !trace.y.empty(); });
}

}  // namespace

std::string ChartsHtml(const std::vector<ChartGroup>& groups) {
  ColumnStore columns;
  std::vector<std::string> scripts;
  std::string html;
  for (const ChartGroup& group : groups) {
    const size_t before = scripts.size();
    for (const Chart& chart : group.charts) {
      if (HasPoints(chart)) scripts.push_back(ChartScript(chart, columns));
    }
    if (group.sample != nullptr && group.sample->width > 0 && group.sample->height > 0) {
      scripts.push_back(SampleScript(*group.sample));
    }
    if (scripts.size() == before) continue;
    if (!group.title.empty()) html += fmt::format("<h3>{}</h3>\n", EscapeMarkup(group.title));
    html += NoteHtml(group.note) + "<div class=\"grid\">";
    for (size_t i = before; i < scripts.size(); ++i) html += "<figure></figure>";
    html += "</div>\n";
  }
  if (scripts.empty()) return {};
  return fmt::format(
      "<div class=\"charts\">\n{}<script type=\"application/json\">"
      "{{\"charts\":[{}],\"columns\":{}}}</script></div>\n",
      html, JoinText(scripts, ","), columns.Script());
}

std::string SwitchHtml(std::string_view label, const std::vector<Pane>& panes) {
  if (panes.size() < 2) return panes.empty() ? "" : panes.front().html;
  std::string html = fmt::format("<div class=\"switch\"><label>{} <select>", EscapeMarkup(label));
  for (const Pane& pane : panes) html += "<option>" + EscapeMarkup(pane.name) + "</option>";
  html += "</select></label>\n";
  for (const Pane& pane : panes) {
    html += &pane == &panes.front() ? "<section>\n" : "<section hidden>\n";
    html.append(pane.html).append("</section>\n");
  }
  return html + "</div>\n";
}

std::string HeadingHtml(std::string_view title) {
  return fmt::format("<h2>{}</h2>\n", EscapeMarkup(title));
}

std::string NoteHtml(std::string_view text) {
  return text.empty() ? "" : fmt::format("<p class=\"note\">{}</p>\n", EscapeMarkup(text));
}

std::string StatementsHtml(std::span<const Statement> statements) {
  constexpr std::array kClasses = {"plain", "good", "good", "bad"};
  std::string html = "<ul class=\"verdicts\">\n";
  for (const Statement& statement : statements) {
    html += fmt::format("<li class=\"{}\"><strong>{}</strong> {}</li>\n",
                        kClasses.at(static_cast<size_t>(statement.tone)),
                        EscapeMarkup(statement.claim), EscapeMarkup(statement.evidence));
  }
  return html + "</ul>\n";
}

std::string WarningsHtml(std::span<const std::string> warnings) {
  if (warnings.empty()) return {};
  std::string html = "<ul class=\"warnings\">\n";
  for (const std::string& warning : warnings) html += "<li>" + EscapeMarkup(warning) + "</li>\n";
  return html + "</ul>\n";
}

std::string DetailsHtml(std::string_view summary, std::string_view html) {
  if (html.empty()) return {};
  return fmt::format("<details><summary>{}</summary>\n{}</details>\n", EscapeMarkup(summary), html);
}

std::string SettingsHtml(std::string_view summary, const SettingValues& settings) {
  ReportTable table{"", {{"Key"}, {"Value"}}, {}, 2};
  for (const auto& [key, value] : settings) table.rows.push_back({key, FormatSetting(value)});
  return DetailsHtml(summary, TableHtml(table));
}

std::vector<std::string> FactsOf(const Provenance& provenance) {
  return {provenance.label, fmt::format("rivio {} ({})", provenance.version, provenance.commit)};
}

std::string PageHtml(std::string_view title, std::span<const std::string> facts,
                     std::string_view html) {
  std::string facts_html;
  for (const std::string& fact : facts) {
    if (!fact.empty()) facts_html += "<li>" + EscapeMarkup(fact) + "</li>";
  }
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<title>{0} - rivio</title>
<style>
{1}</style>
</head>
<body>
<header><h1>{0}</h1><ul class="facts">{2}</ul></header>
<main>
{3}<noscript><p class="note">The plots need JavaScript.</p></noscript>
</main>
<script>
{4}</script>
</body>
</html>
)",
                     EscapeMarkup(title), kPageStyle, facts_html, html, kPageScript);
}

}  // namespace rivio
