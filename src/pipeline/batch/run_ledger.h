#pragma once

#include <cstddef>
#include <exception>
#include <map>
#include <mutex>
#include <string>

#include "pipeline/batch/run_plan.h"
#include "pipeline/results/result_store.h"

namespace rivio {

/// Collects a batch's runs as they end, on any thread, and tells the observer.
class RunLedger {
 public:
  RunLedger(const RunRequest& request, const RunPlan& plan, const RunObserver& observer,
            ResultStore& store);

  const RunRequest& request() const { return request_; }
  ResultStore& store() const { return store_; }
  const std::atomic<bool>* stop() const { return observer_.stop; }
  /// So that smoothers that solve side by side together keep to the request's threads.
  int threads_per_solve() const { return threads_per_solve_; }

  /// Adds the run from its checkpoint, if the request resumes and there is one.
  bool Reuse(const PlannedJob& job, const PlannedRun& run);

  /// Also saves a checkpoint.
  void Add(const PlannedJob& job, const PlannedRun& run, FinishedRun finished);

  /// Keeps some small frames of a sequence, unless another job has.
  void AddStrip(const SharedSequence& input);

  /// Names the exported tracks of all the job's runs.
  void AddTracks(const PlannedJob& job, const std::string& stored_path);

  /// Adds an error row, or rethrows `failure` if that makes the rest of the batch pointless.
  void Fail(const PlannedJob& job, const PlannedRun& run, const std::exception_ptr& failure);

  /// Counts work towards the progress. A whole run is 1.
  void Advance(double runs, const std::string& sequence);

  /// Moves the runs and their sequences to `report`, in the plan's order.
  void MoveInto(RunReport& report);

 private:
  void Enter(size_t place, FinishedRun finished, bool reused);

  const RunRequest& request_;
  const RunObserver& observer_;
  ResultStore& store_;
  const size_t planned_runs_;
  const int threads_per_solve_;
  const bool has_one_input_;

  std::mutex mutex_;
  double runs_done_ = 0;
  std::map<size_t, RunRecord> runs_;
  std::map<size_t, std::string> tracks_files_;
  std::map<std::string, std::vector<SampleFrame>> strips_;
  /// By name: the record of the earliest run that opened the sequence, with that run's place.
  std::map<std::string, std::pair<size_t, SequenceRecord>> sequences_;
};

}  // namespace rivio
