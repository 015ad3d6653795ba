#include <fmt/core.h>
#include <pybind11/stl.h>

#include <optional>

#include "bindings.h"
#include "flags/shared_flags.h"
#include "long_call.h"
#include "pipeline/reference/reference_preparation.h"
#include "pipeline/stages/prepare.h"
#include "pipeline/tracking/track_source.h"
#include "pipeline/tracking/tracking.h"
#include "to_python.h"

namespace rivio::python {
namespace {

/// A sequence, opened as `rivio run` opens it.
class OpenRecording {
 public:
  explicit OpenRecording(const std::vector<std::string>& words) {
    std::filesystem::path path;
    cli::SettingsFlags settings;
    cli::CommandLine line({});
    line.Positional("dataset", path);
    flags_.AddTo(line);
    settings.AddTo(line);
    settings.AddRecordingFlagsTo(line);
    cli::AddThreadsFlag(line, threads_);
    if (!line.Parse(words)) throw InputError("a recording has no help to print.");
    settings_ = ResolveSettings(settings.Assignments());
    CallInterruptibly([&](LongCall&) { Open(path); });
  }

  py::dict Describe() const {
    const SequenceData& data = sequence_->data();
    py::list cameras;
    for (const RigCamera& camera : data.rig.cameras) cameras.append(CameraFields(camera));
    py::list adaptations;
    for (const auto& [what, given, used, sigma] : data.adaptations) {
      adaptations.append(py::dict(py::arg("what") = what, py::arg("given") = given,
                                  py::arg("used") = used, py::arg("sigma") = sigma));
    }
    py::dict fields;
    fields["name"] = data.name;
    fields["cameras"] = cameras;
    fields["imu_noise"] = ImuNoiseFields(data.rig.imu_noise);
    fields["imu"] = ImuFields(data.imu);
    fields["frame_t_ns"] = StampsOf(data.frames);
    fields["adaptations"] = adaptations;
    fields["warnings"] = TextsOf(data.warnings);
    return fields;
  }

  py::tuple Images(size_t index) const {
    if (HasTracksFile(*sequence_))
      throw InputError("the recording was opened with tracks in place of its images.");
    if (index >= sequence_->data().frames.size()) throw py::index_error("there is no such frame");
    ImageFrame frame;
    Warnings problems;
    {
      const py::gil_scoped_release released;
      problems = sequence_->LoadFrame(index, frame);
    }
    py::list images;
    for (size_t i = 0; i < sequence_->data().rig.cameras.size(); ++i)
      images.append(ImageArray(frame.images[i]));
    return py::make_tuple(images, TextsOf(problems));
  }

  py::tuple Track(uint64_t seed, const py::object& progress) const {
    TrackedSequence tracked;
    const auto work = [&](LongCall& call) {
      tracked = TrackSequence(*sequence_, settings_, seed, threads_, call.Checkpoint());
    };
    CallInterruptibly(work, progress);
    py::list frames;
    for (const TrackedFrame& frame : tracked.frames) frames.append(FeaturesFields(frame));
    return py::make_tuple(frames, TextsOf(tracked.warnings));
  }

  py::object Truth() const {
    std::optional<GroundTruth> truth;
    CallInterruptibly([&](LongCall&) {
      truth = LoadGroundTruth(*recording_, flags_.Options(settings_), flags_.ground_truth_file);
      if (truth) PrepareReference(sequence_->data(), flags_.options, settings_.adapt, *truth);
    });
    return truth ? py::object(TrajectoryFields(*truth)) : py::none();
  }

 private:
  void Open(const std::filesystem::path& path) {
    const SequenceSource source = FindOneSequence({path}, "a Recording");
    const SequenceOptions options = flags_.Options(settings_);
    recording_ = dataset::OpenRecording(source, options);
    sequence_ = PrepareSequence(*recording_, source.name, options, settings_);
  }

  cli::DatasetFlags flags_;
  Settings settings_;
  int threads_ = 1;
  std::unique_ptr<dataset::Recording> recording_;
  std::optional<Sequence> sequence_;
};

}  // namespace

void BindRecording(py::module_& module) {
  py::class_<OpenRecording>(module, "Recording")
      .def(py::init<const std::vector<std::string>&>())
      .def("describe", &OpenRecording::Describe)
      .def("images", &OpenRecording::Images)
      .def("track", &OpenRecording::Track)
      .def("ground_truth", &OpenRecording::Truth);
}

}  // namespace rivio::python
