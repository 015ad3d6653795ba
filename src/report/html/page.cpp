#include "report/html/page.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "common/json/json.h"
#include "common/text/display.h"
#include "common/text/paths_in_text.h"
#include "common/text/strings.h"
#include "report/generated.h"

namespace rivio {
namespace {

Json ScriptText(std::string_view text) {
  return PlainText(WithoutAbsolutePaths(text));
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

  Json Columns() const {
    Json all = Json::array();
    for (const Series* column : columns_) all.push_back(*column);
    return all;
  }

 private:
  std::vector<const Series*> columns_;
};

Json ChartData(const Chart& chart, ColumnStore& columns) {
  constexpr std::array kScales = {"linear", "fromZero", "log", "equal"};
  constexpr std::array kStyles = {"line", "underlay", "markedLine", "points", "rings", "bounds"};
  Json data = {
      {"title", ScriptText(chart.title)}, {"xLabel", chart.x_label},
      {"yLabel", chart.y_label},          {"scale", kScales.at(static_cast<size_t>(chart.scale))},
      {"traces", Json::array()},          {"bands", Json::array()},
      {"categories", Json::array()}};
  for (const ChartTrace& trace : chart.traces) {
    data["traces"].push_back({{"name", ScriptText(trace.name)},
                              {"colour", trace.colour},
                              {"style", kStyles.at(static_cast<size_t>(trace.style))},
                              {"x", columns.Add(trace.x)},
                              {"y", columns.Add(trace.y)},
                              {"breaks", trace.breaks},
                              {"low", trace.low},
                              {"high", trace.high}});
  }
  for (const ChartBand& band : chart.bands) {
    data["bands"].push_back(
        {{"name", band.name}, {"level", band.level}, {"low", band.low}, {"high", band.high}});
  }
  for (const std::string& category : chart.categories)
    data["categories"].push_back(ScriptText(category));
  return data;
}

Json SampleData(const SampleFrame& sample) {
  return {{"title", fmt::format("Tracks at {:.1f} s", sample.t_s)},
          {"width", sample.width},
          {"height", sample.height},
          {"file", sample.file},
          {"trails", sample.trails}};
}

bool HasPoints(const Chart& chart) {
  return std::ranges::any_of(chart.traces,
                             [](const ChartTrace& trace) { return !trace.y.empty(); });
}

}  // namespace

std::string ChartsHtml(const std::vector<ChartGroup>& groups) {
  ColumnStore columns;
  Json scripts = Json::array();
  std::string html;
  for (const ChartGroup& group : groups) {
    const size_t before = scripts.size();
    for (const Chart& chart : group.charts) {
      if (HasPoints(chart)) scripts.push_back(ChartData(chart, columns));
    }
    if (group.sample != nullptr && group.sample->width > 0 && group.sample->height > 0) {
      scripts.push_back(SampleData(*group.sample));
    }
    if (scripts.size() == before) continue;
    if (!group.title.empty()) html += fmt::format("<h3>{}</h3>\n", EscapeMarkup(group.title));
    html += NoteHtml(group.note) + "<div class=\"grid\">";
    for (size_t i = before; i < scripts.size(); ++i) html += "<figure></figure>";
    html += "</div>\n";
  }
  if (scripts.empty()) return {};
  std::string data = FormatJson({{"charts", std::move(scripts)}, {"columns", columns.Columns()}},
                                JsonLayout::kOneLine);
  ReplaceAll(data, "<", "\\u003c");  // So that no name can end the element.
  return fmt::format(
      "<div class=\"charts\">\n{}<script type=\"application/json\">{}</script></div>\n", html,
      data);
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
  content="default-src 'none'; img-src 'self' file: data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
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
