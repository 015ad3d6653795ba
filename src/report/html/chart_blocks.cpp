// Charts as the page's script reads them.

#include <fmt/core.h>

#include <array>
#include <map>
#include <nlohmann/json.hpp>
#include <utility>

#include "common/fingerprint.h"
#include "common/json/json.h"
#include "common/text/display.h"
#include "common/text/strings.h"
#include "report/html/page.h"

namespace rivio {
namespace {

Json ScriptText(std::string_view text) {
  return PlainText(WithoutAbsolutePaths(text));
}

/// The series that one block adds to its pool.
class ColumnStore {
 public:
  explicit ColumnStore(ColumnPool& pool) : pool_(pool), first_(pool.places.size()) {}

  size_t Add(const Series& series) {
    const auto [place, is_new] = pool_.places.try_emplace(
        Fingerprint().AddBytes(std::as_bytes(std::span(series))).Hex(), pool_.places.size());
    if (is_new) added_.push_back(series);
    return place->second;
  }

  std::string BlockHtml(std::string_view classes, std::string_view html, Json data) && {
    data["columns"] = std::move(added_);
    std::string text = FormatJson(data, JsonLayout::kOneLine);
    ReplaceAll(text, "<", "\\u003c");  // So that no name can end the element.
    const std::string pooled =
        pool_.number ? fmt::format(R"( data-pool="{}" data-first="{}")", *pool_.number, first_)
                     : "";
    return fmt::format(
        "<div class=\"{}\"{}>\n{}<script type=\"application/json\">{}</script></div>\n", classes,
        pooled, html, text);
  }

 private:
  ColumnPool& pool_;
  size_t first_;
  Json added_ = Json::array();
};

Json TraceData(const ChartTrace& trace, ColumnStore& columns) {
  Json data = {{"name", ScriptText(trace.name)}, {"colour", trace.colour},
               {"style", Name(trace.style)},     {"x", columns.Add(trace.x)},
               {"y", columns.Add(trace.y)},      {"breaks", trace.breaks}};
  for (const auto& [key, series] :
       {std::pair("low", &trace.low), std::pair("high", &trace.high),
        std::pair("lowerQuartile", &trace.lower_quartile),
        std::pair("upperQuartile", &trace.upper_quartile), std::pair("dx", &trace.dx),
        std::pair("dy", &trace.dy), std::pair("t", &trace.t_s)}) {
    if (!series->empty()) data[key] = columns.Add(*series);
  }
  if (!trace.key.empty()) data["key"] = ScriptText(trace.key);
  if (trace.fixed) data["fixed"] = true;
  return data;
}

Json ChartData(const Chart& chart, ColumnStore& columns) {
  constexpr std::array kScales = {"linear", "fromZero", "log", "equal", "image"};
  Json data = {{"title", ScriptText(chart.title)},
               {"key", KeyOfTitle(chart.title)},
               {"xLabel", chart.x_label},
               {"yLabel", chart.y_label},
               {"scale", kScales.at(static_cast<size_t>(chart.scale))},
               {"traces", Json::array()},
               {"bands", Json::array()},
               {"categories", Json::array()}};
  for (const ChartTrace& trace : chart.traces) {
    if (!trace.y.empty() || !trace.high.empty())
      data["traces"].push_back(TraceData(trace, columns));
  }
  for (const ChartBand& band : chart.bands) {
    data["bands"].push_back(
        {{"name", band.name}, {"level", band.level}, {"low", band.low}, {"high", band.high}});
  }
  for (const std::string& category : chart.categories)
    data["categories"].push_back(ScriptText(category));
  for (const auto& [name, from_s, to_s] : chart.marks)
    data["marks"].push_back({{"name", ScriptText(name)}, {"from", from_s}, {"to", to_s}});
  if (chart.scale == ChartScale::kImage)
    data.update({{"width", chart.width_px}, {"height", chart.height_px}});
  return data;
}

Json SampleData(const SampleFrame& sample) {
  return {{"title", fmt::format("Tracks at {:.1f} s", sample.t_s)},
          {"width", sample.width},
          {"height", sample.height},
          {"file", sample.file},
          {"trails", sample.trails}};
}

/// Either may lack the other: tracks may come without images, and a filter may start late.
Json FramesData(const Diagnosis& diagnosis, std::span<const SampleFrame> strip) {
  std::map<double, Json> by_time;
  const auto frame_at = [&by_time](double t_s, int width, int height) -> Json& {
    const Json blank = {
        {"t", t_s}, {"width", width}, {"height", height}, {"file", ""}, {"features", ""}};
    return by_time.try_emplace(t_s, blank).first->second;
  };
  for (const SampleFrame& frame : strip)
    frame_at(frame.t_s, frame.width, frame.height)["file"] = frame.file;
  for (const auto& [t_s, features] : diagnosis.snapshots)
    frame_at(t_s, diagnosis.width_px, diagnosis.height_px)["features"] = features;
  Json frames = Json::array();
  for (auto& [t_s, frame] : by_time) frames.push_back(std::move(frame));
  return frames;
}

std::string GridHtml(size_t figures) {
  std::string html = "<div class=\"grid\">";
  for (size_t i = 0; i < figures; ++i) html += "<figure></figure>";
  return html + "</div>\n";
}

}  // namespace

std::string ChartsHtml(const std::vector<ChartGroup>& groups) {
  ColumnPool pool;
  return ChartsHtml(groups, pool);
}

std::string ChartsHtml(const std::vector<ChartGroup>& groups, ColumnPool& pool) {
  ColumnStore columns(pool);
  Json charts = Json::array();
  std::string html;
  for (const ChartGroup& group : groups) {
    const size_t before = charts.size();
    for (const Chart& chart : group.charts) {
      if (chart.HasPoints()) charts.push_back(ChartData(chart, columns));
    }
    if (group.sample != nullptr && group.sample->width > 0 && group.sample->height > 0) {
      charts.push_back(SampleData(*group.sample));
    }
    if (charts.size() == before) continue;
    if (!group.title.empty()) html += fmt::format("<h3>{}</h3>\n", EscapeMarkup(group.title));
    html += NoteHtml(group.note) + GridHtml(charts.size() - before);
  }
  if (charts.empty()) return {};
  return std::move(columns).BlockHtml("charts", html, {{"charts", std::move(charts)}});
}

std::string TimelineHtml(const ChartGroup& group, const Diagnosis& diagnosis,
                         const SequenceRecord& sequence, ColumnPool& pool) {
  ColumnStore columns(pool);
  Json charts = Json::array();
  for (const Chart& chart : group.charts) {
    if (!chart.HasPoints()) continue;
    charts.push_back(ChartData(chart, columns));
    charts.back()["overTime"] = chart.x_label == kTimeAxis;
  }
  if (charts.empty()) return {};
  const std::string html = GridHtml(charts.size());
  const Json timeline = {{"from", 0},
                         {"to", sequence.duration_s},
                         {"frames", FramesData(diagnosis, sequence.plot.strip)}};
  return std::move(columns).BlockHtml("charts timeline", html,
                                      {{"charts", std::move(charts)}, {"timeline", timeline}});
}

}  // namespace rivio
