#include "rivio/dataset/yaml_text.h"

#include "volume.h"
#include "yaml_guard.h"

namespace rivio {

std::string ReadYamlText(const std::filesystem::path& file) {
  return dataset::CheckedYamlText(dataset::OnDisk(file).Open());
}

}  // namespace rivio
