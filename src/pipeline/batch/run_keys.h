#pragma once

#include <string>

#include "common/fingerprint.h"
#include "pipeline/batch/run_plan.h"

namespace rivio {

void AddSettings(const SettingValues& values, Fingerprint& fingerprint);

/// Alignment, association, start and duration, as a report holds them.
SettingValues ScoringOf(const RunRequest& request);

/// Variants with the same key read a sequence alike.
std::string ReadingKey(const Settings& settings);

/// Variants with the same key get the same tracks.
std::string TrackingKey(const Settings& settings);

/// A hash of all that decides the job's tracks. It reads every image.
std::string TrackCacheKey(const RunRequest& request, const PlannedJob& job);

/// A hash of all that decides a run, apart from the pixels.
std::string RunKey(const RunRequest& request, const PlannedJob& job, const PlannedRun& run);

/// Adds what only this copy of the recording and this request's outputs decide.
std::string CheckpointKey(const RunRequest& request, const PlannedJob& job, const PlannedRun& run);

}  // namespace rivio
