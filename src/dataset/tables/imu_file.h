#pragma once

#include <memory>
#include <string>
#include <vector>

#include "dataset/io/byte_stream.h"
#include "rivio/dataset/options.h"
#include "rivio/dataset/problem.h"
#include "rivio/geometry/measurements.h"

namespace rivio::dataset {

/// Strictly increasing, converted as `settings` say, and checked for plausibility.
std::vector<ImuSample> ReadImu(std::unique_ptr<ByteStream> stream, const DatasetSettings& settings,
                               Warnings& warnings);

/// Throws if the values suggest wrong units or swapped columns. `log` is not empty.
void CheckImuPlausible(const std::string& file, std::span<const ImuSample> log);

}  // namespace rivio::dataset
