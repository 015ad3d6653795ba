#pragma once

#include <filesystem>
#include <optional>

namespace rivio {

/// How many threads this process can keep busy, given its affinity and its container's limit.
int AvailableCpus();

/// The tightest CPU quota, in cores, of the control groups (version 1 or 2) that `membership`
/// lists and of their parents.
std::optional<double> CgroupCpuLimit(const std::filesystem::path& root = "/sys/fs/cgroup",
                                     const std::filesystem::path& membership = "/proc/self/cgroup");

}  // namespace rivio
