#pragma once

#include <gmock/gmock.h>

#include <functional>

#include "calibration/survey.h"
#include "common/time.h"
#include "dataset/formats/asl/asl_writer.h"
#include "estimator/fixtures.h"
#include "support/files.h"

namespace rivio::test {

/// A simulated flight whose files a test may make lie.
struct SpoiltFlight {
  explicit SpoiltFlight(const Scenario& scenario, uint64_t seed = 1)
      : simulator(scenario),
        rig(scenario.rig),
        imu(simulator.Imu(seed).samples),
        frames(AllFrames(simulator, seed)) {}

  /// `shift_s` takes the seconds since the start, and gives how early the frame is stamped.
  void ShiftFrames(const std::function<double(double)>& shift_s) {
    for (TrackedFrame& frame : frames)
      frame.t_ns -= ToNanoseconds(shift_s(ToSeconds(frame.t_ns - Simulator::kStartNs)));
  }

  Sequence Surveyed() const {
    AslWriter(folder.path(), rig, true).WriteImu(imu);
    std::string tracks(kTracksHeader);
    for (const TrackedFrame& frame : frames) AppendTracks(frame, 0, tracks);
    SequenceOptions options;
    options.tracks_file = folder / "tracks.csv";
    WriteFile(options.tracks_file, tracks);
    return SurveyedSequence(RawRecording(FindSequences({folder.path()}).at(0), options));
  }

  TemporaryFolder folder;
  Simulator simulator;
  Rig rig;  ///< As the files give it.
  std::vector<ImuSample> imu;
  std::vector<TrackedFrame> frames;
};

/// The names of the adaptations, each of which must have its warning.
inline std::vector<std::string> Changed(const Sequence& sequence) {
  std::vector<std::string> keys;
  for (const Adaptation& adaptation : sequence.data().adaptations) {
    keys.push_back(adaptation.what);
    EXPECT_TRUE(std::ranges::any_of(sequence.data().warnings, [&](const Problem& warning) {
      return warning.cause.find(adaptation.what) != std::string::npos;
    })) << adaptation.what;
  }
  return keys;
}

}  // namespace rivio::test
