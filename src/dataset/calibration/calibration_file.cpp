#include "dataset/calibration/calibration_file.h"

#include "dataset/calibration/dialects/dialects.h"
#include "dataset/tables/yaml_lines.h"

namespace rivio::dataset {

CalibrationFile ReadCalibrationFile(std::unique_ptr<ByteStream> stream,
                                    const std::optional<Place>& folder, Warnings& warnings,
                                    int cameras) {
  CalibrationFile file;
  file.name = stream->name();
  try {
    const YamlNode root(StandardYamlText(std::move(stream)), file.name);
    if (!root.is_map()) {
      throw DatasetError(
          file.name + (root.has_value() ? ": it holds no 'key: value'." : ": the file is empty."),
          kGiveKnownCalibration);
    }
    const DialectInput input = {root, folder, static_cast<size_t>(cameras), warnings};
    for (const auto read : {ReadBasalt, ReadOrbSlam, ReadVins, ReadImuUtils, ReadCameraInfo}) {
      if (read(input, file)) return file;
    }
    ReadKalibr(input, file);
    return file;
  } catch (const YamlError& error) {
    throw DatasetError(error.cause(), error.cure());
  }
}

CalibrationFile ReadCalibrationFile(const Place& file, Warnings& warnings, int cameras) {
  return ReadCalibrationFile(file.Open(), file.Parent(), warnings, cameras);
}

}  // namespace rivio::dataset
