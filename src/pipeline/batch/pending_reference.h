#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "pipeline/batch/shared_sequence.h"

namespace rivio {

/// A reference that runs may finish ahead of. They leave their scoring here, so no thread waits.
class PendingReference {
 public:
  /// Gets null if there is no reference.
  using Scoring = std::function<void(const ScoringTruth* reference)>;

  void WhenKnown(Scoring scoring) {
    {
      const std::lock_guard lock(mutex_);
      if (!is_known_) return waiting_.push_back(std::move(scoring));
    }
    scoring(reference_.get());
  }

  /// Call it once.
  void Set(std::shared_ptr<const ScoringTruth> reference) {
    {
      const std::lock_guard lock(mutex_);
      reference_ = std::move(reference);
      is_known_ = true;
    }
    for (Scoring& scoring : std::exchange(waiting_, {})) WhenKnown(std::move(scoring));
  }

 private:
  std::mutex mutex_;
  bool is_known_ = false;
  std::shared_ptr<const ScoringTruth> reference_;
  std::vector<Scoring> waiting_;
};

}  // namespace rivio
