#include "rivio/dataset/yaml_text.h"

#include "dataset/calibration/yaml_guard.h"
#include "dataset/io/volume.h"

namespace rivio {

std::string ReadYamlText(const std::filesystem::path& file) {
  return dataset::CheckedYamlText(dataset::OnDisk(file).Open());
}

}  // namespace rivio
