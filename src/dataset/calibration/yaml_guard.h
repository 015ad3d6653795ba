#pragma once

#include <memory>
#include <string>

#include "dataset/io/byte_stream.h"

namespace rivio::dataset {

/// Valid YAML within the limits, with every line in its place. Also takes OpenCV's dialect, UTF-16,
/// and tabs and no-break spaces as indentation. Throws DatasetError.
std::string CheckedYamlText(std::unique_ptr<ByteStream> stream);

}  // namespace rivio::dataset
