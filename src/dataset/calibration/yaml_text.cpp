#include "dataset/calibration/yaml_text.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "common/text/strings.h"
#include "common/yaml/yaml_document.h"
#include "dataset/input_limits.h"
#include "dataset/io/volume.h"
#include "dataset/tables/line_reader.h"
#include "rivio/dataset/problem.h"

namespace rivio {
namespace {

/// OpenCV takes "Viewer.PointSize:2" for a key and its value.
void SpaceAfterKey(std::string& line) {
  const auto end = std::find_if(line.begin(), line.end(), [](unsigned char c) {
    return std::isalnum(c) == 0 && c != '.' && c != '_';
  });
  if (end != line.begin() && line.end() - end > 1 && end[0] == ':' && end[1] != ' ') {
    line.insert(end + 1, ' ');
  }
}

}  // namespace

std::string dataset::StandardYamlText(std::unique_ptr<ByteStream> stream) {
  LineReader lines(std::move(stream));
  std::string text;
  while (const auto raw = lines.Next()) {
    std::string line(*raw);
    ReplaceAll(line, "\xC2\xA0", " ");
    ReplaceAll(line, "\t", "  ");
    SpaceAfterKey(line);
    const std::string_view content = Trim(line);
    if (!content.empty() && !content.starts_with("%YAML") && !content.starts_with("```") &&
        !content.starts_with("//")) {
      text += Printable(line);
    }
    text += '\n';
    if (text.size() > kMaxYamlBytes) {
      throw DatasetError(fmt::format("{}: it is over the limit of {} KiB for YAML.", lines.name(),
                                     kMaxYamlBytes / 1024),
                         "Is it the right file?");
    }
  }
  return text;
}

std::string ReadYamlText(const std::filesystem::path& file) {
  const dataset::Place place = dataset::OnDisk(file);
  std::string text = dataset::StandardYamlText(place.Open());
  try {
    ParseYaml(text, place.Describe());
  } catch (const YamlError& error) {
    throw DatasetError(error.cause(), error.cure());
  }
  return text;
}

}  // namespace rivio
