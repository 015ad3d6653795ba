#include "rivio/common/cpu_count.h"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

namespace rivio {
namespace {

/// No limit is spelt "max" in version 2 and -1 in version 1.
std::optional<double> QuotaOfGroup(const std::filesystem::path& group) {
  double quota_us = 0;
  double period_us = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota_us >> period_us)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota_us;
    std::ifstream(group / "cpu.cfs_period_us") >> period_us;
  }
  if (quota_us <= 0 || period_us <= 0) return std::nullopt;
  return quota_us / period_us;
}

}  // namespace

std::optional<double> CgroupCpuLimit(const std::filesystem::path& root,
                                     const std::filesystem::path& membership) {
  // A container often sees its own group at the root, whatever the membership file calls it.
  std::vector<std::filesystem::path> groups = {root, root / "cpu"};
  std::ifstream lines(membership);
  for (std::string id, controllers, path; std::getline(lines, id, ':') &&
                                          std::getline(lines, controllers, ':') &&
                                          std::getline(lines, path);) {
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos) {
      continue;
    }
    std::filesystem::path group = controllers.empty() ? root : root / "cpu";
    for (const auto& part : std::filesystem::path(path).relative_path()) {
      groups.push_back(group /= part);
    }
  }
  std::optional<double> limit;
  for (const std::filesystem::path& group : groups) {
    const std::optional<double> quota = QuotaOfGroup(group);
    if (quota && (!limit || *quota < *limit)) limit = quota;
  }
  return limit;
}

int AvailableCpus() {
  cpu_set_t allowed;
  int cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                 ? CPU_COUNT(&allowed)
                 : static_cast<int>(std::thread::hardware_concurrency());
  if (const std::optional<double> limit = CgroupCpuLimit()) {
    cpus = std::min(cpus, static_cast<int>(std::ceil(*limit)));
  }
  return std::max(cpus, 1);
}

}  // namespace rivio
