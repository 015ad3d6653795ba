#include "common/files/atomic_file.h"
#include "common/files/own_files.h"
#include "report/gate.h"

namespace rivio {

std::vector<GateFormat> GateFormats() {
  return {{"json", "every check as JSON", "gate.json", JsonMark("gate"), GateJson},
          {"markdown", "a summary for a pull request", "gate.md", "## rivio compare", GateMarkdown},
          {"junit", "JUnit XML, a test for each sequence and filter", "gate.xml",
           R"(name="rivio compare")", GateJunit},
          {"html", "a page that works offline, with camera frames in frames/ beside it",
           "gate.html", "Regression check " + std::string(kPageMark), GatePage}};
}

void WriteGateFrames(const GateResult& result, const std::filesystem::path& folder) {
  for (const auto& [name, sequence] : result.sequences) {
    for (const CameraFrame& frame : sequence.frames) {
      // A frame is named by its bytes, so one that is there is the same.
      if (!std::filesystem::exists(folder / frame.file))
        WriteFileAtomically(folder / frame.file, frame.jpeg);
    }
  }
}

}  // namespace rivio
