// Every header of this release still compiles, and rivio::report alone still links what it gave.

#include <nlohmann/json.hpp>

#include "rivio/common/atomic_file.h"
#include "rivio/common/error.h"
#include "rivio/common/fingerprint.h"
#include "rivio/common/nearest_name.h"
#include "rivio/common/setting_visitor.h"
#include "rivio/common/time.h"
#include "rivio/common/vector_unit.h"
#include "rivio/dataset/asl_writer.h"
#include "rivio/dataset/ground_truth.h"
#include "rivio/dataset/options.h"
#include "rivio/dataset/problem.h"
#include "rivio/dataset/sequence.h"
#include "rivio/dataset/source.h"
#include "rivio/dataset/stamp_unit.h"
#include "rivio/dataset/tracks_file.h"
#include "rivio/dataset/trajectory_file.h"
#include "rivio/dataset/yaml_text.h"
#include "rivio/estimator/error_model.h"
#include "rivio/estimator/filter.h"
#include "rivio/estimator/initialiser.h"
#include "rivio/estimator/options.h"
#include "rivio/estimator/registry.h"
#include "rivio/estimator/start.h"
#include "rivio/evaluation/alignment.h"
#include "rivio/evaluation/association.h"
#include "rivio/evaluation/consistency.h"
#include "rivio/evaluation/ensemble.h"
#include "rivio/evaluation/evaluate.h"
#include "rivio/evaluation/invariance.h"
#include "rivio/evaluation/metrics.h"
#include "rivio/evaluation/run_score.h"
#include "rivio/frontend/frontend.h"
#include "rivio/frontend/options.h"
#include "rivio/geometry/camera.h"
#include "rivio/geometry/image.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/nav_state.h"
#include "rivio/geometry/pose.h"
#include "rivio/geometry/rig.h"
#include "rivio/geometry/so3.h"
#include "rivio/geometry/trajectory.h"
#include "rivio/pipeline/audit.h"
#include "rivio/pipeline/cpu_count.h"
#include "rivio/pipeline/dataset_check.h"
#include "rivio/pipeline/monte_carlo.h"
#include "rivio/pipeline/run.h"
#include "rivio/pipeline/settings.h"
#include "rivio/pipeline/simulated_sequence.h"
#include "rivio/pipeline/tracking.h"
#include "rivio/report/figure.h"
#include "rivio/report/gate.h"
#include "rivio/report/history.h"
#include "rivio/report/json.h"
#include "rivio/report/plots.h"
#include "rivio/report/provenance.h"
#include "rivio/report/run_output.h"
#include "rivio/report/run_report.h"
#include "rivio/report/study_reports.h"
#include "rivio/simulation/renderer.h"
#include "rivio/simulation/scenario.h"
#include "rivio/simulation/simulator.h"

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const rivio::RunReport report = rivio::ReadRunReport(argv[1]);
  const bool works = rivio::CompareReports(report, report).passed() &&
                     rivio::Figure{}.Key() == "ape_translation_m" &&
                     rivio::Name(report.runs.at(0).status) == "ok" &&
                     rivio::FormatSetting(true) == "true" &&
                     !rivio::FormatJson(rivio::ReadJsonFile(argv[1])).empty();
  return works ? 0 : 1;
}
