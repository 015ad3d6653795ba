#pragma once

#include <array>
#include <string>
#include <vector>

#include "dataset/calibration/calibration.h"
#include "dataset/formats/bag/bag_index.h"

// Which topic is which sensor: the one that the user names, the one that the calibration names,
// or the only one of its type. Each throws DatasetError, with the candidates, if there is none.
namespace rivio::dataset {

/// The second is null for one camera.
std::array<const Topic*, kMaxCameras> ChooseCameras(const BagIndex& bag, const TopicChoice& given,
                                                    const CalibrationTopics& calibrated,
                                                    Warnings& warnings);

struct ImuTopics {
  const Topic* gyro;
  const Topic* accel;  ///< Usually the same.
};

ImuTopics ChooseImu(const BagIndex& bag, const TopicChoice& given,
                    const CalibrationTopics& calibrated, Warnings& warnings);

/// Null, with a warning if there are poses, where no topic is clearly ground truth.
const Topic* ChooseGroundTruth(const BagIndex& bag, const std::string& given, Warnings& warnings);

/// For `FILE:TOPIC`. `given` may be empty if the bag has one trajectory.
const Topic& ChooseTrajectory(const BagIndex& bag, const std::string& given);

/// Whether the three values from `first` on are a reading: drivers send zeros or NaN for none.
bool HasReading(const MessageValues& values, size_t first);
inline constexpr size_t kGyroValues = 0;
inline constexpr size_t kAccelValues = 3;

}  // namespace rivio::dataset
