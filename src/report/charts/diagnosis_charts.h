#pragma once

#include "report/charts/chart.h"
#include "rivio/report/run_report.h"

namespace rivio {

// The titles of the charts to which a reason for doubt may link.
inline constexpr const char* kDriftChart = "Drift and 3 sigma";
inline constexpr const char* kNisChart = "NIS";
inline constexpr const char* kFeaturesChart = "Features";
inline constexpr const char* kGyroscopeChart = "Gyroscope";
inline constexpr const char* kAccelerometerBiasChart = "Accelerometer bias";
inline constexpr const char* kResidualsChart = "Residuals over the image";

/// The path, the residuals over the image, and then all that is drawn against kTimeAxis, with the
/// run's events. A run that never started still has those of the recording.
ChartGroup DiagnosisCharts(const RunRecord& run, const SequenceRecord& sequence);

}  // namespace rivio
