#include "report/history.h"
#include "report/json/figure_json.h"

namespace rivio {

void Describe(JsonWriter& io, HistoryPoint& point) {
  io("name", point.name);
  io("source", point.source);
  io.Inline(point.provenance);
  io("created_utc", point.created_utc);
  io("differences", point.differences);
  io("accepted", point.acceptances);
}

void Describe(JsonWriter& io, FigureStep& step) {
  io("point", step.point);
  io("since_point", step.since_point);
  io.Inline(step.check);
}

void Describe(JsonWriter& io, Trend& trend) {
  io("figure", trend.figure.Key());
  io("values", trend.values);
  io("steps", trend.steps);
}

void Describe(JsonWriter& io, HistoryEvent& event) {
  io("point", event.point);
  io("what", event.what);
}

void Describe(JsonWriter& io, HistoryLine& line) {
  io("sequence", line.sequence);
  io.Inline(line.method);
  io("runs", line.runs);
  io("failed", line.failed);
  io("doubtful", line.doubtful);
  io("events", line.events);
  io("trends", line.trends);
}

std::string HistoryJson(const History& history) {
  JsonWriter writer = JsonWriter::Document("history");
  writer("points", history.points);
  writer("summary", history.summary);
  writer("lines", history.lines);
  writer("warnings", history.warnings);
  return writer.Text();
}

}  // namespace rivio
