#include "dataset/calibration/calibration_file.h"

#include <fmt/core.h>

#include "common/yaml/stray_keys.h"
#include "dataset/calibration/dialects/dialects.h"
#include "dataset/calibration/yaml_text.h"

namespace rivio::dataset {

YamlNode ParseCalibration(std::unique_ptr<ByteStream> stream) {
  const std::string name = stream->name();
  const std::string text = StandardYamlText(std::move(stream));
  YamlNode root(text, name);
  if (!root.is_map()) {
    throw DatasetError(
        name + (root.has_value() ? ": it holds no 'key: value'." : ": the file is empty."),
        kGiveKnownCalibration);
  }
  // rostopic prints each message as a document, and they are all alike.
  const bool is_echo = root.Has("binning_x");
  if (const auto line = is_echo ? std::nullopt : LineAfterFirstDocument(text)) {
    throw DatasetError(fmt::format("{}:{}: a second YAML document starts here.", name, *line),
                       "Remove the '---' above it, or indent it as the first key is.");
  }
  return root;
}

CalibrationFile ReadCalibrationFile(std::unique_ptr<ByteStream> stream,
                                    const std::optional<Place>& folder, Warnings& warnings,
                                    int cameras, const CameraTopics& topics) {
  CalibrationFile file;
  file.name = stream->name();
  try {
    const YamlNode root = ParseCalibration(std::move(stream));
    for (const auto read :
         {ReadBasalt, ReadOkvis, ReadOrbSlam, ReadVins, ReadImuUtils, ReadCameraInfo, ReadKalibr}) {
      YamlLookups lookups;
      if (!read({root.Watched(&lookups), folder, static_cast<size_t>(cameras), topics, warnings},
                file))
        continue;
      RefuseStrayKeys(root, lookups);
      break;
    }
    return file;
  } catch (const YamlError& error) {
    throw DatasetError(error.cause(), error.cure());
  }
}

CalibrationFile ReadCalibrationFile(const Place& file, Warnings& warnings, int cameras,
                                    const CameraTopics& topics) {
  return ReadCalibrationFile(file.Open(), file.Parent(), warnings, cameras, topics);
}

}  // namespace rivio::dataset
