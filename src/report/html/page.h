#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "report/charts/chart.h"
#include "report/tables/comparison_tables.h"
#include "rivio/report/run_report.h"

// The parts of a page. Arguments named `html` are markup; all others are text, and get escaped.

namespace rivio {

/// Blocks of charts that share a pool hold each distinct series once between them, so all of them
/// must be on the page.
struct ColumnPool {
  std::optional<size_t> number;               ///< Unique on the page. A block by itself needs none.
  std::map<std::string, size_t> places = {};  ///< By the fingerprint of the series.
};

/// Leaves out charts without points, and groups without charts.
std::string ChartsHtml(const std::vector<ChartGroup>& groups, ColumnPool& pool);
std::string ChartsHtml(const std::vector<ChartGroup>& groups);

/// One run's charts on a shared time axis, with the sequence's frames. The title is not shown.
std::string TimelineHtml(const ChartGroup& group, const Diagnosis& diagnosis,
                         const SequenceRecord& sequence, ColumnPool& pool);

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
