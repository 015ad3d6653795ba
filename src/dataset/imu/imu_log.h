#pragma once

#include <span>
#include <string>
#include <vector>

#include "rivio/dataset/options.h"
#include "rivio/dataset/problem.h"
#include "rivio/geometry/measurements.h"

namespace rivio::dataset {

/// An IMU's rows in the order and units that they were recorded in.
struct ImuReadings {
  std::string name;
  /// A sensor that has no reading in a row is NaN there.
  std::vector<ImuSample> rows;
  /// The place of the first row for which IsBeyondAnyImu holds, if there is one.
  std::string first_out_of_range = {};
};

/// Beyond the range of any IMU, in the units that `settings` give: 16 turns a second, and 200 g.
bool IsBeyondAnyImu(const ImuSample& row, const DatasetSettings& settings);

/// Strictly increasing, with both sensors in each sample, converted as `settings` say, and checked
/// for plausibility. Throws DatasetError.
std::vector<ImuSample> MakeImuLog(ImuReadings readings, const DatasetSettings& settings,
                                  Warnings& warnings);

/// Throws if the values suggest wrong units or swapped columns. `log` is not empty.
void CheckImuPlausible(const std::string& file, std::span<const ImuSample> log);

}  // namespace rivio::dataset
