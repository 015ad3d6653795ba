#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "pipeline/results/joining.h"
#include "pipeline/results/publish.h"
#include "report/json/report_files.h"
#include "rivio/common/error.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

constexpr size_t kMostShardsNamed = 200;

struct ShardResult {
  std::filesystem::path folder;
  RunReport report;
};

using ShardsByIndex = std::map<int, ShardResult>;

/// A folder without a report is a shard that never finished, and is named later as missing.
std::vector<std::filesystem::path> FindShardFolders(std::span<const std::filesystem::path> given) {
  std::vector<std::filesystem::path> folders;
  for (const std::filesystem::path& path : given) {
    if (std::filesystem::is_regular_file(path) && path.filename() == kReportFileName) {
      folders.push_back(std::filesystem::absolute(path).parent_path());
      continue;
    }
    if (std::filesystem::exists(path / kReportFileName)) folders.push_back(path);
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(path, ignored)) {
      const std::filesystem::path& below = entry.path();
      if (below.filename().string().starts_with(kEarlierResultFolder)) continue;
      if (std::filesystem::exists(below / kReportFileName, ignored)) folders.push_back(below);
    }
  }
  std::ranges::sort(folders);
  return folders;
}

void RequireSameSweep(const ShardResult& a, const ShardResult& b) {
  std::string difference;
  if (a.report.provenance.version != b.report.provenance.version ||
      a.report.provenance.commit != b.report.provenance.commit) {
    difference = "different versions of rivio made them";
  } else if (a.report.shard->count != b.report.shard->count) {
    difference = fmt::format("one is a shard of {} and the other of {}", a.report.shard->count,
                             b.report.shard->count);
  } else if (a.report.shard->sweep != b.report.shard->sweep) {
    difference = "their sequences, filters, settings or seeds differ";
  } else {
    return;
  }
  throw InputError(fmt::format(
      "{} and {} are not shards of one sweep: {}. Run every shard with the same command.",
      a.folder.string(), b.folder.string(), difference));
}

void AddShard(ShardResult shard, ShardsByIndex& shards) {
  if (!shard.report.shard) {
    throw InputError(fmt::format("{} is not a shard. Merge only results of `rivio run --shard`.",
                                 shard.folder.string()));
  }
  if (!shards.empty()) RequireSameSweep(shards.begin()->second, shard);
  const Shard which = *shard.report.shard;
  const auto twin = shards.find(which.index);
  if (twin != shards.end() && !std::filesystem::equivalent(twin->second.folder, shard.folder)) {
    throw InputError(fmt::format("{} and {} are both shard {}/{}. Leave one out.",
                                 twin->second.folder.string(), shard.folder.string(), which.index,
                                 which.count));
  }
  shards[which.index] = std::move(shard);
}

ShardsByIndex ReadShards(std::span<const std::filesystem::path> given,
                         const std::filesystem::path& out) {
  ShardsByIndex shards;
  for (const std::filesystem::path& folder : FindShardFolders(given)) {
    ShardResult shard = {folder, ReadRunReport(folder, Plots::kWith)};
    std::error_code ignored;
    if (!std::filesystem::equivalent(folder, out, ignored)) {
      AddShard(std::move(shard), shards);
    } else if (shard.report.shard) {
      throw InputError(fmt::format("--out {} is one of the shards. Choose another.", out.string()));
    }
  }
  if (shards.empty()) {
    throw InputError(fmt::format("no shard's report.json is in {}. Have the shards finished?",
                                 given.empty() ? "any folder" : given.front().string()));
  }
  return shards;
}

std::vector<std::string> DescribeGaps(const ShardsByIndex& shards) {
  const int count = shards.begin()->second.report.shard->count;
  const auto absent = static_cast<size_t>(count) - shards.size();
  std::vector<std::string> missing;
  for (int index = 1; missing.size() < std::min(absent, kMostShardsNamed); ++index) {
    if (shards.contains(index)) continue;
    missing.push_back(fmt::format("{}/{}", index, count));
    if (index == count) missing.back() += fmt::format(" (also called 0/{})", count);
  }
  std::vector<std::string> gaps;
  if (absent > 0) {
    gaps.push_back(
        fmt::format("Missing {} of {} shards: {}{}. Run what is missing and merge again.", absent,
                    count, fmt::join(missing, ", "), absent > missing.size() ? " and more" : ""));
  }
  for (const auto& [index, shard] : shards) {
    if (shard.report.complete) continue;
    gaps.push_back(
        fmt::format("Shard {}/{} was stopped early. Finish it with --resume.", index, count));
  }
  return gaps;
}

/// A shard tells of a sequence as its first variant there reads it. These are the settings of that
/// variant on which the calibration in use depends.
SettingValues ReadingOf(const RunReport& report, const std::string& sequence) {
  const auto run = std::ranges::find(report.runs, sequence, &RunRecord::sequence);
  if (run == report.runs.end()) return {};
  const auto variant = std::ranges::find(report.variants, run->variant, &Variant::name);
  SettingValues reading = variant == report.variants.end() ? SettingValues() : variant->settings;
  std::erase_if(reading, [](const auto& item) {
    return item.first != "cameras" && item.first != "profile" &&
           !item.first.starts_with("dataset.");
  });
  return reading;
}

/// A sequence's runs may lie in several shards, which then must have read the same files.
void RequireSameInputs(const ShardsByIndex& shards) {
  std::map<std::string, std::vector<std::pair<const ShardResult*, const SequenceRecord*>>> accounts;
  for (const auto& [index, shard] : shards) {
    for (const SequenceRecord& sequence : shard.report.sequences) {
      for (const auto& [other, known] : accounts[sequence.name]) {
        const std::optional<std::string_view> difference = DifferenceOfInputs(*known, sequence);
        if (!difference) continue;
        if (difference == "calibration" &&
            ReadingOf(other->report, sequence.name) != ReadingOf(shard.report, sequence.name))
          continue;
        throw InputError(
            fmt::format("{} ran {} with another {} than {} did. Run every shard on the same files.",
                        shard.folder.string(), sequence.name, *difference, other->folder.string()));
      }
      accounts[sequence.name].emplace_back(&shard, &sequence);
    }
  }
}

void AppendShard(ShardResult shard, ResultStore& store, RunReport& merged) {
  const Manifest manifest =
      ReadManifest(ManifestPath(shard.folder, kReportResult.name)).value_or(Manifest());
  const auto refuse = [&](const std::string& file) {
    throw InputError(fmt::format(
        "{}: {} is not in that folder as it was written. Run the shard again with --resume.",
        shard.folder.string(), file));
  };
  for (SequenceRecord& sequence : shard.report.sequences) {
    if (merged.sequences.empty() || merged.sequences.back().name != sequence.name)
      merged.sequences.emplace_back();
    JoinSequenceRecords(std::move(sequence), merged.sequences.back());
  }
  for (RunRecord& run : shard.report.runs) {
    if (const std::optional<std::string> damaged = store.Import(shard.folder, manifest, run))
      refuse(*damaged);
    merged.runs.push_back(std::move(run));
  }
  for (const auto& [file, fingerprint] : manifest.files) {
    const bool is_read = file == kReportFileName || file == kPlotsFileName;
    if (is_read && !manifest.IsIntact(shard.folder, file)) refuse(file);
  }
  // So that --resume can add the fresh seeds that confirm a winner, and nothing else.
  if (!merged.variants.empty()) store.ImportCheckpoints(shard.folder);
  const ProcessTiming& timing = shard.report.timing;
  merged.timing.created_utc = std::max(merged.timing.created_utc, timing.created_utc);
  merged.timing.wall_s += timing.wall_s;
  merged.timing.cpu_s += timing.cpu_s;
  merged.timing.peak_memory_mb = std::max(merged.timing.peak_memory_mb, timing.peak_memory_mb);
  merged.timing.threads = std::max(merged.timing.threads, timing.threads);
}

}  // namespace

BatchResult MergeShards(std::span<const std::filesystem::path> folders,
                        const std::filesystem::path& out) {
  ShardsByIndex shards = ReadShards(folders, out);
  RequireSameInputs(shards);
  ResultFolder folder(out, kReportResult);
  ResultStore store(out);
  const std::vector<std::string> gaps = DescribeGaps(shards);

  RunReport merged = shards.begin()->second.report;
  merged.shard.reset();
  merged.sequences.clear();
  merged.runs.clear();
  merged.timing = {};
  merged.complete = gaps.empty();
  merged.warnings.insert(merged.warnings.end(), gaps.begin(), gaps.end());
  for (auto& [index, shard] : shards) AppendShard(std::move(shard), store, merged);
  BatchResult result = PublishRuns(std::move(merged), folder);
  store.RemoveUnused();
  return result;
}

}  // namespace rivio
