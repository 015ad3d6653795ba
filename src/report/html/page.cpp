#include "report/html/page.h"

#include <fmt/core.h>

#include <array>

#include "common/text/display.h"
#include "report/generated.h"

namespace rivio {

std::string SwitchHtml(std::string_view label, const std::vector<Pane>& panes) {
  if (panes.size() < 2) return panes.empty() ? "" : panes.front().html;
  std::string html = fmt::format(R"(<div class="switch" data-name="{}"><label>{} <select>)",
                                 KeyOfTitle(label), EscapeMarkup(label));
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
