#include <fmt/core.h>

#include <Eigen/Geometry>

#include "common/files/own_files.h"
#include "console.h"
#include "dataset/formats/bag/bag_files.h"
#include "dataset/trajectories/ground_truth.h"
#include "flags/command_line.h"
#include "flags/trajectory_flags.h"
#include "pipeline/stages/prepare.h"
#include "report/study_reports.h"
#include "requests.h"
#include "rivio/common/error.h"
#include "rivio/dataset/trajectory_file.h"
#include "rivio/geometry/so3.h"

namespace rivio::cli {
namespace {

struct EvalFile {
  std::filesystem::path path;
  TrajectoryHints hints;
};

struct EvalFlags {
  EvalFile reference;
  EvalFile estimate;
  std::filesystem::path json;
  std::filesystem::path html;
  std::filesystem::path csv;
  EvaluationOptions options;
  std::vector<std::string> rpe_deltas = {"1"};
  RpeSpec rpe;
  std::optional<Pose> body_transform;
};

Pose ParseBodyTransform(const std::string& text) {
  const std::vector<double> n = ParseNumbers(text);
  if (n.size() == 7) {
    const Eigen::Quaterniond q(n[6], n[3], n[4], n[5]);
    if (std::abs(q.norm() - 1) > 0.01) {
      throw InputError(fmt::format(
          "the quaternion's length is {:.4g}, not 1. Give x,y,z,qx,qy,qz,qw.", q.norm()));
    }
    return {q.normalized().toRotationMatrix(), {n[0], n[1], n[2]}};
  }
  if (n.size() != 12 && n.size() != 16) {
    throw InputError(fmt::format(
        "expected x,y,z,qx,qy,qz,qw, or a 3x4 or 4x4 matrix row by row, found {} numbers",
        n.size()));
  }
  Eigen::Matrix3d R;
  for (int i = 0; i < 9; ++i) R(i / 3, i % 3) = n[i + i / 3];
  const Eigen::Matrix3d rotation = Renormalised(R);
  if (!((rotation - R).norm() < 0.02))
    throw InputError("the matrix holds no rotation. Give it row by row.");
  return {rotation, {n[3], n[7], n[11]}};
}

void AddEvalFlags(CommandLine& line, EvalFlags& flags) {
  EvaluationOptions& options = flags.options;
  line.Positional("REFERENCE", flags.reference.path);
  line.Positional("ESTIMATE", flags.estimate.path);
  line.Option("json", "FILE|-", flags.json, "also write JSON; - prints it instead of the table");
  line.Option("html", "FILE", flags.html, "also write a page with plots");
  line.Option("csv", "FILE", flags.csv, "also write each matched pose's positions and errors");

  line.Section("Matching");
  line.Custom(
      "association", "nearest|interpolate", "default: nearest",
      [&](const std::string& text) { options.association.method = ParseAssociation(text); });
  line.Bounded("max-diff", "S", options.association.max_diff_s, 0, 1e9,
               "the farthest that a nearest stamp may be; default: 0.01");
  line.Bounded("max-gap", "S", options.association.max_gap_s, 1e-6, 1e9,
               "a longer step in the reference is a hole; default: from its rate");
  line.Option("time-offset", "S", options.association.time_offset_s,
              "added to the estimate's stamps");
  line.Switch("estimate-time-offset", options.estimate_time_offset, "fit the offset as well");
  line.Bounded("max-time-offset", "S", options.max_time_offset_s, 1e-3, 1e5,
               "how far from --time-offset to look; default: 1");

  line.Switch("evo", options.as_evo,
              "as evo does, let pairs span holes, and align a straight path by positions alone");
  AddWithinFlag(line, options.within_m);

  line.Section("Alignment");
  line.Custom("align", "se3|sim3|posyaw|origin|none", "default: se3",
              [&](const std::string& text) { options.alignment.kind = ParseAlignmentKind(text); });
  line.Bounded("robust", "M", options.alignment.robust_scale_m, 1e-6, 1e6,
               "fit with a Cauchy loss of this scale, in metres");
  line.Custom(
      "body-transform", "x,y,z,qx,qy,qz,qw",
      "the pose of the reference's body in the estimate's body frame; or a matrix, row by row",
      [&](const std::string& text) { flags.body_transform = ParseBodyTransform(text); });

  line.Section("Relative pose error");
  line.List("rpe-delta", flags.rpe_deltas, "how far apart a pair is; default: 1");
  line.Custom("rpe-unit", "frames|m|s", "default: frames",
              [&](const std::string& text) { flags.rpe.unit = ParseRpeUnit(text); });
  line.Switch("all-pairs", flags.rpe.all_pairs, "a pair from every pose, not pairs end to end");
  line.Switch("pairs-from-reference", flags.rpe.pairs_from_reference,
              "measure metres along the reference, not the estimate");

  line.Section("Files");
  AddTrajectoryFlags(line, "reference", flags.reference.hints);
  AddTrajectoryFlags(line, "estimate", flags.estimate.hints);
}

std::vector<RpeSpec> RpeSpecsOf(const EvalFlags& flags) {
  std::vector<RpeSpec> specs(flags.rpe_deltas.size(), flags.rpe);
  try {
    for (size_t i = 0; i < specs.size(); ++i) ParseValue(flags.rpe_deltas[i], specs[i].delta);
  } catch (const InputError& error) {
    throw InputError(fmt::format("--rpe-delta: {}", error.what()));
  }
  return specs;
}

/// A sequence stands for its ground truth.
GroundTruth ReadReference(const EvalFile& file) {
  SequenceOptions options;
  options.ground_truth_hints = {file.hints.format, file.hints.stamp_unit, /*poses_only=*/true};
  const bool is_sequence =
      file.path.extension() == ".zip" ||
      (std::filesystem::is_directory(file.path) && dataset::FilesOfBag(file.path).empty());
  if (!is_sequence) return {ReadTrajectory(file.path, options.ground_truth_hints), "", "", ""};
  std::optional<GroundTruth> truth = LoadGroundTruth(FindOneSequence({file.path}, "eval"), options);
  if (!truth)
    throw InputError(
        file.path.string() +
        ": the sequence has no ground truth. Give a trajectory's file as the reference.");
  return std::move(*truth);
}

Trajectory Described(TrajectoryFile read, const EvalFile& file, EvalInput& described,
                     const std::function<void(const std::string&)>& warn) {
  described = {file.path.string(), std::string(Name(read.format)),
               std::string(read.stamp_unit ? Name(*read.stamp_unit) : ""),
               FingerprintOf(read.trajectory)};
  for (const Problem& problem : read.warnings) warn(problem.Text());
  return std::move(read.trajectory);
}

void MoveToBody(const Pose& body_transform, Trajectory& estimate) {
  if (!estimate.has_orientations) {
    throw InputError("--body-transform needs orientations, and the estimate has positions only.");
  }
  for (StampedPose& pose : estimate.poses) pose.T_w_i = pose.T_w_i * body_transform;
}

std::string FormatEvalInput(std::string_view role, const EvalInput& input, int64_t poses) {
  return fmt::format("{:<10} {} ({}, {} poses, {})\n", role, input.file, input.format, poses,
                     input.stamp_unit.empty() ? "no stamps" : "stamps in " + input.stamp_unit);
}

std::string FormatStatisticsRow(std::string_view name, const Statistics& values) {
  return fmt::format("  {:<16} {:>11.6f} {:>11.6f} {:>11.6f} {:>11.6f} {:>11.6f} {:>11.6f}\n", name,
                     values.rmse, values.mean, values.median, values.std, values.min, values.max);
}

std::string FormatEvaluation(const EvalReport& report) {
  const Evaluation& result = report.evaluation;
  const Pose& T = result.alignment.T_reference_estimate;
  std::string text =
      FormatEvalInput("Reference", report.reference, result.overlap.reference_poses) +
      FormatEvalInput("Estimate", report.estimate, result.overlap.estimate_poses);
  text += fmt::format(
      "Matched    {} poses over {:.2f} m ({}, overlap {:.1f}%, covering {:.1f}% of the reference",
      result.metrics.matched_poses, result.overlap.path_length_m,
      report.reference.stamp_unit.empty() || report.estimate.stamp_unit.empty()
          ? "by row"
          : Name(report.options.association.method),
      100 * result.overlap.share, 100 * result.overlap.reference_share.value_or(1));
  if (report.options.estimate_time_offset || result.time_offset_s != 0) {
    text += fmt::format(", time offset {:.6f} s", result.time_offset_s);
  }
  text +=
      fmt::format(")\nAlignment  {} (rotation {:.2f} deg, translation {:.3f} m, scale {:.6g})\n\n",
                  Name(result.alignment.kind), kDegreesPerRadian * LogSo3(T.R).norm(), T.p.norm(),
                  result.alignment.scale);
  text += fmt::format("{:<18} {:>11} {:>11} {:>11} {:>11} {:>11} {:>11}\n", "APE", "rmse", "mean",
                      "median", "std", "min", "max");
  text += FormatStatisticsRow("translation (m)", result.metrics.ape.translation_m);
  if (const std::optional<Statistics>& rotation_deg = result.metrics.ape.rotation_deg) {
    text += FormatStatisticsRow("rotation (deg)", *rotation_deg);
  }
  for (const RpeResult& rpe : result.metrics.rpe) {
    const bool one_frame = rpe.spec.unit == RpeUnit::kFrames && rpe.spec.delta == 1;
    text += fmt::format("RPE over {:g} {}, {} pairs\n", rpe.spec.delta,
                        one_frame ? "frame" : Name(rpe.spec.unit), rpe.pairs);
    text += FormatStatisticsRow("translation (m)", rpe.translation_m);
    text += FormatStatisticsRow("rotation (deg)", rpe.rotation_deg);
  }
  if (const std::optional<Drift>& drift = result.metrics.drift) {
    text +=
        fmt::format("Drift      {:.3f}% and {:.4f} deg/100 m, over {} segments of 100 to 800 m\n",
                    drift->translation_percent, drift->rotation_deg_per_100m, drift->segments);
  }
  if (const std::optional<double> after_s = report.largest_error_after_s()) {
    text += fmt::format("Largest    {:.6f} m, {:.2f} s after the first matched pose\n",
                        result.metrics.ape.translation_m.max, *after_s);
  }
  for (const auto& [distance_m, share] : result.metrics.within)
    text += fmt::format("Within     {:g} m: {:.1f}%\n", distance_m, 100 * share);
  return text;
}

std::string FormatAbsoluteErrors(std::span<const AbsoluteError> errors) {
  std::string text =
      "t_ns,reference_x_m,reference_y_m,reference_z_m,aligned_x_m,aligned_y_m,aligned_z_m,"
      "ape_translation_m,ape_rotation_deg\n";
  for (const AbsoluteError& error : errors) {
    const Eigen::Vector3d& a = error.reference_m;
    const Eigen::Vector3d& b = error.aligned_m;
    text += fmt::format("{},{},{},{},{},{},{},{},{}\n", error.t_ns, a.x(), a.y(), a.z(), b.x(),
                        b.y(), b.z(), error.translation_m,
                        error.rotation_deg ? fmt::format("{}", *error.rotation_deg) : "");
  }
  return text;
}

}  // namespace

std::optional<EvalOutcome> EvaluateAsAsked(Arguments arguments,
                                           const std::function<void(std::string_view)>& warn) {
  CommandLine line({"rivio eval REFERENCE ESTIMATE [options]",
                    "Absolute and relative pose error (APE, RPE) between two TUM, EuRoC or KITTI "
                    "files.\nREFERENCE may be a sequence, for its ground truth. The rules are "
                    "evo's, with SE(3)\nalignment, but for holes and straight paths.",
                    "rivio eval groundtruth.csv estimate.txt\n"
                    "rivio eval a.txt b.txt --align posyaw --rpe-delta 1,5 --rpe-unit m --json -"});
  EvalFlags flags;
  AddEvalFlags(line, flags);
  if (!line.Parse(arguments)) return std::nullopt;
  const std::array inputs = {flags.reference.path, flags.estimate.path};
  RequireOutput(flags.json, JsonMark("eval"), inputs);
  RequireOutput(flags.html, kPageMark, inputs);
  RequireOutput(flags.csv, "t_ns,reference_x_m,", inputs);

  EvalReport report;
  report.options = flags.options;
  report.options.rpe = RpeSpecsOf(flags);
  std::vector<std::string> file_warnings;
  const auto warn_of_file = [&](const std::string& text) {
    warn(file_warnings.emplace_back(text));
  };
  GroundTruth truth = ReadReference(flags.reference);
  const Pose T_i_marker = {Eigen::Matrix3d::Identity(), truth.marker_i_m};
  const Trajectory reference =
      Described(std::move(truth), flags.reference, report.reference, warn_of_file);
  flags.estimate.hints.poses_only = true;
  Trajectory estimate = Described(ReadTrajectory(flags.estimate.path, flags.estimate.hints),
                                  flags.estimate, report.estimate, warn_of_file);
  report.body_transform = flags.body_transform;
  if (flags.body_transform) MoveToBody(*flags.body_transform, estimate);
  if (estimate.has_orientations && !T_i_marker.p.isZero(0)) MoveToBody(T_i_marker, estimate);
  report.evaluation = Evaluate(reference, estimate, report.options);
  std::vector<std::string>& warnings = report.evaluation.warnings;
  for (const std::string& warning : warnings) warn(warning);
  warnings.insert(warnings.begin(), file_warnings.begin(), file_warnings.end());

  if (!flags.json.empty()) WriteOutput(flags.json, EvalJson(report));
  if (!flags.html.empty()) WriteOutput(flags.html, EvalPage(report));
  if (!flags.csv.empty()) WriteOutput(flags.csv, FormatAbsoluteErrors(report.evaluation.errors));
  return EvalOutcome{std::move(report), flags.json == "-" || flags.html == "-" || flags.csv == "-"};
}

ExitCode EvalCommand(Arguments arguments) {
  const std::optional<EvalOutcome> outcome = EvaluateAsAsked(arguments, Warn);
  if (outcome && !outcome->used_standard_output) Print(FormatEvaluation(outcome->report));
  return ExitCode::kSuccess;
}

}  // namespace rivio::cli
