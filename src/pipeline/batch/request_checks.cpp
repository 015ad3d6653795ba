#include "pipeline/batch/request_checks.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <limits>
#include <set>

#include "common/text/strings.h"
#include "dataset/formats/bag/bag_files.h"
#include "estimator/estimator.h"
#include "evaluation/accuracy/evaluation_checks.h"
#include "pipeline/systems/external_files.h"
#include "pipeline/systems/system_command.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

constexpr double kMaxRunsInBatch = 1e6;

bool HasSequencePlaceholder(const std::filesystem::path& path) {
  return path.string().find(kSequencePlaceholder) != std::string::npos;
}

void CheckFileOfSequence(std::string_view flag, const std::filesystem::path& file,
                         size_t sequences) {
  if (file.empty() || HasSequencePlaceholder(file)) return;
  if (!std::filesystem::exists(dataset::SplitTopic(file).first)) {
    throw InputError(fmt::format("{} {}: no such file. Check the path.", flag, file.string()));
  }
  if (sequences > 1) {
    throw InputError(fmt::format(
        "{} {}: one file cannot serve {} sequences. Put {} in its path, or name one sequence.",
        flag, file.string(), sequences, kSequencePlaceholder));
  }
}

void CheckColumnNames(const RunRequest& request) {
  if (request.filters.empty() && request.externals.empty())
    throw InputError(
        "--filter: name at least one filter, or give another system with --external or --system.");
  std::vector<std::string> names = request.filters;
  for (const ExternalSystem& system : request.externals) {
    if (system.name == ReferenceEstimator().name)
      throw InputError("'smoother' is the name of rivio's own. Give the other system another.");
    if (Printable(system.name) != system.name) {
      throw InputError(
          fmt::format("the name {} of another system holds a control character, or is not UTF-8. "
                      "Choose another.",
                      Quoted(system.name)));
    }
    names.push_back(system.name);
  }
  std::set<std::string> seen;
  for (const std::string& name : names) {
    if (!seen.insert(name).second) {
      throw InputError(fmt::format("'{}' would be in the table twice. Name it once.", name));
    }
  }
}

void CheckGrid(const RunRequest& request, size_t sequences, size_t variants) {
  constexpr auto kLastSeed = static_cast<uint64_t>(std::numeric_limits<int64_t>::max());
  if (request.repeats < 1) throw InputError("--repeats must be at least 1.");
  if (request.first_seed > kLastSeed - static_cast<uint64_t>(request.repeats - 1)) {
    throw InputError(fmt::format("--seed: seeds end at {}. Choose a smaller one.", kLastSeed));
  }
  const double runs = static_cast<double>(sequences * (variants * request.filters.size() +
                                                       request.externals.size())) *
                      request.repeats;
  if (runs > kMaxRunsInBatch) {
    throw InputError(fmt::format("the batch has {:.0f} runs, and the limit is {:.0f}. Split it.",
                                 runs, kMaxRunsInBatch));
  }
  if (request.shard && (request.shard->index < 1 || request.shard->index > request.shard->count)) {
    throw InputError(fmt::format("--shard: there is no shard {} of {}.", request.shard->index,
                                 request.shard->count));
  }
}

std::filesystem::path ResolvedPath(const std::filesystem::path& path) {
  // The empty last part makes "a/b" and "a/b/" the same.
  return (std::filesystem::weakly_canonical(std::filesystem::absolute(path)) / "").parent_path();
}

/// The folder above `mav0` counts as the dataset's, unless the user named `mav0` itself: unpacking
/// a EuRoC zip puts `mav0` into whichever folder one is working in.
std::filesystem::path DatasetFolder(const SequenceSource& source,
                                    std::span<const std::filesystem::path> datasets) {
  const std::filesystem::path sensors = ResolvedPath(source.path);
  const bool named = std::ranges::any_of(
      datasets, [&](const auto& dataset) { return ResolvedPath(dataset) == sensors; });
  return !named && sensors.filename() == "mav0" ? sensors.parent_path() : sensors;
}

}  // namespace

void RequireOutsideDatasets(std::string_view flag, const std::filesystem::path& place,
                            std::span<const std::filesystem::path> datasets,
                            std::span<const SequenceSource> sources) {
  if (place.empty()) return;
  const std::filesystem::path target = ResolvedPath(place);
  for (const SequenceSource& source : sources) {
    const std::filesystem::path dataset = DatasetFolder(source, datasets);
    if (std::ranges::mismatch(dataset, target).in1 == dataset.end()) {
      throw InputError(fmt::format(
          "{} {} is inside the dataset {}, and rivio never writes into one. Choose a place "
          "outside it.",
          flag, place.string(), dataset.string()));
    }
  }
}

std::vector<std::filesystem::path> InputFilesOf(const SequenceOptions& options,
                                                const std::filesystem::path& ground_truth) {
  std::vector<std::filesystem::path> files = options.calibration_files;
  files.insert(files.end(), options.mask_files.begin(), options.mask_files.end());
  files.insert(files.end(), {options.tracks_file, dataset::SplitTopic(ground_truth).first});
  return files;
}

std::vector<std::filesystem::path> InputFilesOf(const RunRequest& request,
                                                std::span<const SequenceSource> sources) {
  std::vector<std::filesystem::path> patterns =
      InputFilesOf(request.input, request.ground_truth_file);
  for (const ExternalSystem& system : request.externals) {
    if (system.path.empty()) continue;
    patterns.push_back(system.path);
    for (const char* extension : kExternalExtensions)
      patterns.push_back(system.path / (std::string(kSequencePlaceholder) + extension));
  }
  std::set<std::filesystem::path> files;
  for (const std::filesystem::path& pattern : patterns) {
    for (const SequenceSource& source : sources)
      files.insert(PathForSequence(pattern, source.unescaped_name));
  }
  std::erase_if(files,
                [](const std::filesystem::path& file) { return access(file.c_str(), F_OK) != 0; });
  return {files.begin(), files.end()};
}

std::vector<RpeSpec> RpeSpecsOf(const RunRequest& request) {
  std::vector<RpeSpec> specs;
  specs.reserve(request.rpe_deltas.size());
  for (const double delta : request.rpe_deltas)
    specs.push_back({delta, request.rpe_unit, true, true});
  return specs;
}

void CheckRequest(const RunRequest& request, std::span<const SequenceSource> sources,
                  size_t variants) {
  if (request.out.empty()) throw InputError("--out is missing. Name a folder for the results.");
  if (request.ignore_ground_truth && !request.ground_truth_file.empty()) {
    throw InputError("--groundtruth and --no-groundtruth contradict each other. Drop one.");
  }
  CheckRpeSpecs(RpeSpecsOf(request));
  CheckColumnNames(request);
  CheckGrid(request, sources.size(), variants);
  for (const std::filesystem::path& file : request.input.calibration_files) {
    CheckFileOfSequence("--calibration", file, 1);
  }
  CheckFileOfSequence("--tracks", request.input.tracks_file, sources.size());
  CheckFileOfSequence("--groundtruth", request.ground_truth_file, sources.size());
  for (const ExternalSystem& system : request.externals) {
    if (!system.command.empty()) CheckSystemCommand(system);
    if (std::filesystem::is_directory(system.path)) continue;
    CheckFileOfSequence("--external", system.path, sources.size());
  }
  RequireOutsideDatasets("--out", request.out, request.datasets, sources);
  RequireOutsideDatasets("--cache", request.cache_folder, request.datasets, sources);
}

}  // namespace rivio
