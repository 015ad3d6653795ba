#pragma once

#include <filesystem>
#include <future>
#include <optional>
#include <string>

#include "calibration/survey.h"
#include "dataset/trajectories/ground_truth.h"
#include "pipeline/reference/parked_truth.h"
#include "rivio/dataset/sequence.h"
#include "rivio/estimator/start.h"
#include "rivio/pipeline/run.h"

namespace rivio {

/// `pattern` with the sequence's name in place of kSequencePlaceholder.
std::filesystem::path PathForSequence(const std::filesystem::path& pattern,
                                      const std::string& sequence);

std::vector<AdaptationRecord> RecordsOf(std::span<const Adaptation> adaptations);

/// What runs need of a sequence's ground truth.
struct ScoringTruth {
  Trajectory trajectory;  ///< It may be thinned, and is then exact only at the frames.
  int64_t poses_in_file = 0;
  ReferenceModel model;
  CameraClock clock = {};  ///< It has taken the file's stamps to the IMU's clock.
};

struct SequenceUse {
  bool starts_from_truth = false;  ///< Whether any run does.
  SurveyOptions survey = {};
  bool corrects_scoring = true;  ///< Of the reference, and of other systems' conventions.
};

/// A sequence as one choice of cameras and dataset settings reads it. Each part is loaded once, by
/// the first thread that asks, and every asker gets the same InputError if that fails.
class SharedSequence {
 public:
  SharedSequence(SequenceSource source, const RunRequest& request, const Settings& settings,
                 const SequenceUse& use);
  SharedSequence(const SharedSequence&) = delete;
  SharedSequence& operator=(const SharedSequence&) = delete;

  bool corrects_scoring() const { return corrects_scoring_; }
  const SequenceSource& source() const { return source_; }
  const std::string& name() const { return source_.name; }
  const std::string& unescaped_name() const { return source_.unescaped_name; }
  const Sequence& sequence() const { return sequence_.get(); }
  const std::optional<ScoringTruth>& truth() const { return digest_.get().truth; }

  /// That of `reference`, which may be the smoother, with the figures that were asked for.
  ReferenceModel ModelToScoreBy(const ScoringTruth& reference) const;

  /// For `--init groundtruth`. Throws InputError if the ground truth gives none.
  const FilterStart& TrueStart() const;
  /// It covers the velocity and the biases too, which no score reads. Empty without such a start.
  const std::string& true_start_fingerprint() const { return digest_.get().true_start_fingerprint; }

  /// All that a report says about the sequence before it is tracked. Refuses ground truth that
  /// does not overlap the frames.
  const SequenceRecord& record() const { return digest_.get().record; }

  /// A hash of the image files' names, sizes and dates: cheap, and enough to notice an edit.
  const std::string& image_stamp() const { return image_stamp_.get(); }

  /// A hash of the image files' contents, which reads them all.
  const std::string& image_contents() const { return image_contents_.get(); }

  /// Small frames along the whole. Empty without images, or if the sequence cannot be read.
  std::vector<SampleFrame> Strip() const;

  /// Loads what does not wait for `sequence()`, for a second thread. Never throws.
  void Prefetch() const;

 private:
  /// All that is taken from the ground truth, which is large and is then let go.
  struct Digest {
    SequenceRecord record;
    std::optional<ScoringTruth> truth;
    std::optional<FilterStart> true_start;
    std::string true_start_fingerprint;
    std::string why_no_true_start;
  };

  void ParkGroundTruth(const dataset::Recording& recording, const RunRequest& request);
  Digest DigestGroundTruth(const RunRequest& request, bool online);

  SequenceSource source_;
  SequenceOptions options_;
  bool corrects_scoring_;
  std::vector<double> within_m_;
  std::vector<RpeSpec> rpe_;
  std::shared_future<Sequence> sequence_;
  std::exception_ptr truth_failure_;  ///< It waits, since a fault of the sequence is named first.
  std::unique_ptr<ParkedTruth> parked_truth_;  ///< From being read until being digested.
  std::shared_future<Digest> digest_;
  std::shared_future<std::string> image_stamp_;
  std::shared_future<std::string> image_contents_;
};

}  // namespace rivio
