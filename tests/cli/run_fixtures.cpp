#include "cli/run_fixtures.h"

#include <sstream>
#include <utility>

#include "simulation/simulated_sequence.h"

namespace rivio::test {

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

void WriteTrackedSequence(const std::filesystem::path& folder, uint64_t seed) {
  Scenario scenario = LoadScenario("demo");
  scenario.duration_s = 4;
  scenario.world.landmarks = 250;
  SimulatedSequenceOptions options;
  options.seed = seed;
  options.images = false;
  WriteSimulatedSequence(Simulator(scenario), folder, options);
}

Words RunOnTracks(const std::filesystem::path& parent, const std::filesystem::path& out) {
  return {"run", parent, "--tracks", parent / "{sequence}/mav0/tracks.csv", "--out", out};
}

void CopyRealClip(const std::string& name, const std::filesystem::path& folder, size_t frames) {
  const std::filesystem::path original = TestDataFolder() / "real" / name / "mav0";
  const auto copy = [&](const std::filesystem::path& file) {
    WriteFile(folder / "mav0" / file, ReadFile(original / file));
  };
  for (const auto& entry : std::filesystem::directory_iterator(original)) {
    if (!entry.is_directory()) continue;
    const std::filesystem::path sensor = entry.path().filename();
    copy(sensor / "sensor.yaml");
    copy(sensor / "data.csv");
    if (!sensor.string().starts_with("cam")) continue;
    EditFile(folder / "mav0" / sensor / "data.csv", [&](std::string& index) {
      std::istringstream rows(std::exchange(index, ""));
      std::string row;
      for (size_t i = 0; i <= frames && std::getline(rows, row); ++i) {
        std::erase(row, '\r');
        index += row + "\n";
        if (i > 0) copy(sensor / "data" / row.substr(row.find(',') + 1));
      }
    });
  }
}

void EditFile(const std::filesystem::path& file, const std::function<void(std::string&)>& edit) {
  std::string text = ReadFile(file);
  edit(text);
  WriteFile(file, text);
}

Outcome ExpectExit(int exit_code, const Words& arguments) {
  Outcome outcome = Rivio(arguments);
  EXPECT_EQ(outcome.exit_code, exit_code) << testing::PrintToString(arguments) << '\n' << outcome;
  return outcome;
}

nlohmann::json ReportWithoutTiming(const std::filesystem::path& out) {
  nlohmann::json report = ReadJson(out / "report.json");
  report.erase("timing");
  return report;
}

std::vector<std::string> TrajectoriesIn(const std::filesystem::path& out) {
  const nlohmann::json report = ReadJson(out / "report.json");
  std::vector<std::string> trajectories;
  for (const nlohmann::json& run : report.at("runs")) {
    trajectories.push_back(ReadFile(out / run.at("trajectory").get<std::string>()));
  }
  return trajectories;
}

std::map<std::string, std::string> VisibleFilesIn(const std::filesystem::path& folder) {
  std::map<std::string, std::string> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    const std::string path = entry.path().lexically_relative(folder);
    if (entry.is_regular_file() && !path.starts_with('.')) files[path] = ReadFile(entry);
  }
  return files;
}

size_t CountOccurrences(const std::string& text, const std::string& part) {
  size_t count = 0;
  for (size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

}  // namespace rivio::test
