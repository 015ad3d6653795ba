#include "pipeline/batch/run_ledger.h"

#include "common/files/atomic_file.h"
#include "pipeline/batch/run_keys.h"
#include "pipeline/batch/run_outcome.h"
#include "pipeline/results/joining.h"

namespace rivio {
namespace {

SequenceRecord RecordAsFarAsKnown(const SharedSequence& input) {
  try {
    return input.record();
  } catch (const std::exception&) {
    SequenceRecord record;
    record.name = input.name();
    return record;
  }
}

/// A file is scored faster than its checkpoint is checked.
bool HasCheckpoint(const PlannedRun& run) {
  return run.external == nullptr || !run.external->command.empty();
}

}  // namespace

RunLedger::RunLedger(const RunRequest& request, const RunPlan& plan, const RunObserver& observer,
                     ResultStore& store)
    : request_(request),
      observer_(observer),
      store_(store),
      planned_runs_(plan.runs()),
      threads_per_solve_(
          std::max(1, request.threads / static_cast<int>(std::max<size_t>(plan.cells(), 1)))),
      has_one_input_(plan.sources().size() == 1 && !plan.is_sweep()) {}

bool RunLedger::Reuse(const PlannedJob& job, const PlannedRun& run) {
  if (!request_.resume || !HasCheckpoint(run)) return false;
  std::optional<FinishedRun> finished = store_.LoadCheckpoint(CheckpointKey(request_, job, run));
  if (!finished) return false;
  // The same settings get another name when the sweep around them changes.
  const RunRecord planned = BlankRecord(job, run);
  finished->run.variant = planned.variant;
  finished->run.confirmation = planned.confirmation;
  Enter(run.place, std::move(*finished), true);
  return true;
}

void RunLedger::Add(const PlannedJob& job, const PlannedRun& run, FinishedRun finished) {
  // Another system's run comes with the fingerprint of its file.
  Fingerprint key;
  key.AddText(run.external == nullptr ? RunKey(request_, job, run) : finished.run.key);
  const InputFingerprints& inputs = finished.sequence.fingerprints;
  key.AddText(inputs.ground_truth).AddText(inputs.ground_truth_sensor);
  for (const std::string& images : inputs.images) key.AddText(images);
  finished.run.key = key.Hex();
  // A program that crashed or hung gets another try.
  if (HasCheckpoint(run) && finished.run.status != RunStatus::kNoResult)
    store_.SaveCheckpoint(CheckpointKey(request_, job, run), finished);
  Enter(run.place, std::move(finished), false);
}

void RunLedger::AddStrip(const SharedSequence& input) {
  {
    const std::lock_guard lock(mutex_);
    if (!strips_.try_emplace(input.name()).second) return;
  }
  std::vector<SampleFrame> strip = input.Strip();
  const std::lock_guard lock(mutex_);
  strips_[input.name()] = std::move(strip);
}

void RunLedger::AddTracks(const PlannedJob& job, const std::string& stored_path) {
  const std::lock_guard lock(mutex_);
  for (const PlannedRun& run : job.runs) {
    if (run.external == nullptr) tracks_files_[run.place] = stored_path;
  }
}

void RunLedger::Fail(const PlannedJob& job, const PlannedRun& run,
                     const std::exception_ptr& failure) {
  RunRecord record = BlankRecord(job, run);
  record.status = RunStatus::kError;
  try {
    std::rethrow_exception(failure);
  } catch (const OutputError&) {
    throw;
  } catch (const InputError& error) {
    if (has_one_input_) throw;
    record.failure = {error.what(), std::nullopt};
  } catch (const std::exception& error) {
    record.failure = {error.what(), std::nullopt};
  }
  Enter(run.place, {std::move(record), RecordAsFarAsKnown(*job.input)}, false);
}

void RunLedger::Advance(double runs, const std::string& sequence) {
  if (!observer_.progress) return;
  const std::lock_guard lock(mutex_);
  runs_done_ += runs;
  observer_.progress(runs_done_ / static_cast<double>(planned_runs_), sequence);
}

void RunLedger::MoveInto(RunReport& report) {
  const std::lock_guard lock(mutex_);
  report.complete = runs_.size() == planned_runs_;
  report.runs.reserve(runs_.size());
  for (auto& [place, run] : runs_) {
    if (auto sequence = sequences_.extract(run.sequence)) {
      report.sequences.push_back(std::move(sequence.mapped().second));
      report.sequences.back().plot.strip = std::move(strips_[run.sequence]);
    }
    run.tracks_file = tracks_files_[place];
    report.runs.push_back(std::move(run));
  }
  runs_.clear();
}

void RunLedger::Enter(size_t place, FinishedRun finished, bool reused) {
  const std::lock_guard lock(mutex_);
  if (observer_.finished) observer_.finished(finished.run, reused);
  const size_t rank = finished.sequence.frames == 0 ? planned_runs_ + place : place;
  auto& [known_rank, known] =
      sequences_.try_emplace(finished.run.sequence, rank, finished.sequence).first->second;
  if (rank < known_rank) {
    known_rank = rank;
    std::swap(known, finished.sequence);
  }
  if (finished.sequence.frames > 0) JoinSequenceRecords(std::move(finished.sequence), known);
  runs_[place] = std::move(finished.run);
}

}  // namespace rivio
