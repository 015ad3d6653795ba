#include <pybind11/stl.h>

#include "bindings.h"
#include "dispatch.h"
#include "flags/scenario_flags.h"
#include "flags/shared_flags.h"
#include "flags/trajectory_flags.h"
#include "long_call.h"
#include "requests.h"
#include "rivio/report/run_output.h"
#include "simulation/simulated_sequence.h"
#include "to_python.h"

namespace rivio::python {
namespace {

using Words = std::vector<std::string>;

std::string RunAsCommand(const Words& words, const py::object& progress) {
  const cli::RunOrder order = cli::ParseRunOrder(words).value();
  std::string json;
  const auto work = [&](LongCall& call) {
    RunObserver observer;
    observer.progress = [&call](double done, std::string_view) { call.fraction_done = done; };
    observer.stop = &call.stop;
    json = RunReportJson(cli::Execute(order, observer).batch.report);
  };
  CallInterruptibly(work, progress);
  return json;
}

std::string EvaluateAsCommand(const Words& words) {
  const py::gil_scoped_release released;
  // The warnings are in the result.
  return EvalJson(cli::EvaluateAsAsked(words, [](std::string_view) {}).value().report);
}

std::string TableAsCommand(const Words& words) {
  const py::gil_scoped_release released;
  return cli::TabulateAsAsked(words).value().text;
}

/// The names are bytes, since a path need not be valid text.
std::vector<py::bytes> PlotAsCommand(const Words& words) {
  std::vector<std::filesystem::path> files;
  {
    const py::gil_scoped_release released;
    files = cli::PlotAsAsked(words);
  }
  std::vector<py::bytes> names;
  names.reserve(files.size());
  for (const std::filesystem::path& file : files) names.emplace_back(file.native());
  return names;
}

void Simulate(const Words& words, bool images, const py::object& progress) {
  std::filesystem::path out;
  cli::ScenarioFlags flags;
  flags.scenario = "demo";
  SimulatedSequenceOptions options;
  cli::CommandLine line({});
  line.Positional("out", out);
  flags.AddTo(line);
  cli::AddThreadsFlag(line, options.threads);
  if (!line.Parse(words)) return;
  options.seed = flags.seed;
  options.inputs = flags.Files();
  options.images = images;
  const auto work = [&](LongCall& call) {
    const cli::ScenarioWithPath loaded = flags.Load();
    options.progress = call.Checkpoint();
    WriteSimulatedSequence(Simulator(loaded.scenario, loaded.path), out, options);
  };
  CallInterruptibly(work, progress);
}

py::dict ReadTrajectoryFields(const Words& words) {
  std::filesystem::path path;
  TrajectoryHints hints;
  cli::CommandLine line({});
  line.Positional("path", path);
  cli::AddTrajectoryFlags(line, "file", hints);
  if (!line.Parse(words)) return {};
  TrajectoryFile file;
  CallInterruptibly([&](LongCall&) { file = ReadTrajectory(path, hints); });
  return TrajectoryFields(file);
}

int RunProgram(Words words) {
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  const py::gil_scoped_release released;
  return cli::Main(pointers);
}

}  // namespace

void BindCommands(py::module_& module) {
  module.def("run", RunAsCommand);
  module.def("evaluate", EvaluateAsCommand);
  module.def("table", TableAsCommand);
  module.def("plot", PlotAsCommand);
  module.def("simulate", Simulate);
  module.def("read_trajectory", ReadTrajectoryFields);
  module.def("main", RunProgram);
}

}  // namespace rivio::python
