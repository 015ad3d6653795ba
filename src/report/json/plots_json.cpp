#include "report/json/plots_json.h"

#include <algorithm>
#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <nlohmann/json.hpp>

#include "common/files/own_files.h"
#include "common/text/display.h"
#include "report/json/report_files.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

template <class Plot>
struct NamedPlot {
  std::string of;
  Plot plot;
};

template <class Plot>
void Describe(auto& io, NamedPlot<Plot>& named) {
  io("of", named.of);
  io("plot", named.plot);
}

std::string PlotNameOf(const RunRecord& run) {
  return PlainText(fmt::format("{} | {} | {}", IdentityOf(run), run.poses, run.key));
}

std::string PlotNameOf(const SequenceRecord& sequence) {
  return PlainText(fmt::format("{} | {} | {} | {}", sequence.name, sequence.frames,
                               sequence.fingerprints.recording,
                               sequence.fingerprints.ground_truth));
}

template <class Record>
void WriteNamedPlots(const char* key, const std::vector<Record>& records, const TextSink& sink) {
  sink(fmt::format(R"(,"{}":[)", key));
  for (const Record& record : records) {
    JsonWriter writer = JsonWriter::Fragment();
    writer.Inline(NamedPlot<decltype(Record::plot)>{PlotNameOf(record), record.plot});
    if (&record != &records.front()) sink(",");
    sink(writer.Text(JsonLayout::kOneLine));
  }
  sink("]");
}

template <class Record>
void AttachPlots(const JsonReader& reader, const char* key, std::vector<Record>& records) {
  std::vector<NamedPlot<decltype(Record::plot)>> plots;
  reader(key, plots);
  std::map<std::string, Record*> by_name;
  for (Record& record : records) by_name[PlotNameOf(record)] = &record;
  for (auto& named : plots) {
    if (const auto found = by_name.find(named.of); found != by_name.end()) {
      found->second->plot = std::move(named.plot);
    }
  }
}

}  // namespace

std::string FromBase64(std::string_view text) {
  using Bytes = boost::archive::iterators::transform_width<
      boost::archive::iterators::binary_from_base64<const char*>, 8, 6>;
  text = text.substr(0, text.find('='));
  std::string bytes(text.size() * 3 / 4, '\0');
  try {
    std::copy_n(Bytes(text.data()), bytes.size(), bytes.begin());
  } catch (const boost::archive::iterators::dataflow_exception&) {
    return {};
  }
  return bytes;
}

bool TryAttachPlots(const std::filesystem::path& file, RunReport& report) {
  try {
    const Json document = ReadJsonFile(file);
    const JsonReader reader(document, file.string(), "plots");
    AttachPlots(reader, "sequences", report.sequences);
    AttachPlots(reader, "runs", report.runs);
    for (SequenceRecord& sequence : report.sequences) {
      ForEachFrame(sequence.plot, [&file](SampleFrame& frame) {
        if (!frame.jpeg.empty()) return;
        // Its name follows from its bytes, so a report cannot make another file travel as a frame.
        const std::string named = frame.file;
        frame.SetJpeg(
            StaysInsideFolder(named) ? ReadWholeFile(file.parent_path() / named).value_or("") : "");
        if (frame.file != named) frame.SetJpeg("");
      });
    }
    return true;
  } catch (const InputError&) {
    return false;
  }
}

void WritePlots(const RunReport& report, const TextSink& sink) {
  const std::string head = JsonWriter::Document("plots").Text(JsonLayout::kOneLine);
  sink(std::string_view(head).substr(0, head.rfind('}')));
  WriteNamedPlots("sequences", report.sequences, sink);
  WriteNamedPlots("runs", report.runs, sink);
  sink("}\n");
}

}  // namespace rivio
