#include "dataset/adaptations.h"

#include <fmt/core.h>

#include <utility>

#include "common/text/display.h"
#include "common/time.h"
#include "dataset/imu/burst_stamps.h"
#include "dataset/imu/outages.h"
#include "dataset/imu/spikes.h"

namespace rivio::dataset {
namespace {

void RecordAdaptation(Adaptation adaptation, const std::string& evidence, const std::string& cure,
                      SequenceData& data) {
  data.warnings.push_back(WarningOf(adaptation, evidence, cure));
  data.adaptations.push_back(std::move(adaptation));
}

void RecordOutages(std::span<const ImuOutage> outages, SequenceData& data) {
  for (const auto sensor : {ImuOutage::Sensor::kGyroscope, ImuOutage::Sensor::kAccelerometer}) {
    for (const auto kind : {ImuOutage::Kind::kSaturated, ImuOutage::Kind::kFrozen}) {
      std::vector<ImuOutage> alike;
      for (const ImuOutage& outage : outages) {
        if (outage.sensor == sensor && outage.kind == kind) alike.push_back(outage);
      }
      if (alike.empty()) continue;
      const bool saturated = kind == ImuOutage::Kind::kSaturated;
      const char* name = sensor == ImuOutage::Sensor::kGyroscope ? "gyroscope" : "accelerometer";
      for (const ImuOutage& outage : alike) {
        data.imu_repairs.push_back({fmt::format("{} {}", saturated ? "Saturated" : "Frozen", name),
                                    outage.from_ns, outage.to_ns});
      }
      RecordAdaptation({fmt::format("{}_{}", name, saturated ? "saturation" : "freezes"), "trusted",
                        fmt::format("distrusted in {}", CountOf(alike.size(), "place"))},
                       fmt::format("The {} {}, first at {:.2f} s", name,
                                   saturated ? "is saturated" : "is frozen or bridged by a line",
                                   ToSeconds(alike.front().from_ns - data.frames.front().t_ns)),
                       saturated ? "Record with a wider range" : "Check the recorder", data);
    }
  }
}

void MendSpikes(const std::string& name, Eigen::Vector3d ImuSample::*sensor, double least_roughness,
                SequenceData& data) {
  const std::vector<int64_t> stamps_ns = RemoveSpikes(data.imu, sensor, least_roughness);
  if (stamps_ns.empty()) return;
  for (const int64_t t_ns : stamps_ns)
    data.imu_repairs.push_back({"Spike removed from the " + name, t_ns, t_ns});
  RecordAdaptation({name + "_spikes", "trusted",
                    fmt::format("removed from {}", CountOf(stamps_ns.size(), "reading"))},
                   fmt::format("Single readings of the {} stand far out, first at {:.2f} s", name,
                               ToSeconds(stamps_ns.front() - data.frames.front().t_ns)),
                   "Have the driver read each sample in one transfer", data);
}

}  // namespace

void RepairImuLog(SequenceData& data) {
  data.imu_is_restamped = IsBatched(data.imu);
  if (data.imu_is_restamped) {
    SpreadBursts(data.imu);
    RecordAdaptation({"imu_stamps", "those of their arrival", "evenly spaced"},
                     "The IMU's samples come in bursts", "Record the sensor's own stamps", data);
  } else {
    // In bursts, rows are lost unseen, and a reading's neighbours say little of it.
    constexpr double kLeastGyroRoughnessRadps = 0.002;
    constexpr double kLeastAccelRoughnessMps2 = 0.05;
    MendSpikes("gyroscope", &ImuSample::gyro_radps, kLeastGyroRoughnessRadps, data);
    MendSpikes("accelerometer", &ImuSample::accel_mps2, kLeastAccelRoughnessMps2, data);
  }
  RecordOutages(MarkOutages(data.imu), data);
}

void DoubtImuLog(SequenceData& data) {
  if (!IsBatched(data.imu)) return;
  data.doubts.faults.emplace_back(
      "The IMU's samples come in bursts, and their stamps are used as given. Record the sensor's "
      "own stamps, or run offline with adapt=true, which spaces them evenly.");
}

Problem WarningOf(const Adaptation& adaptation, const std::string& evidence,
                  const std::string& cure) {
  const auto& [what, given, used, sigma] = adaptation;
  return {fmt::format("{}, so {} is {} ({}given: {}).", evidence, what, used,
                      sigma.empty() ? "" : "sigma: " + sigma + "; ", given),
          cure + ", or keep what is given with --set adapt=false."};
}

}  // namespace rivio::dataset
