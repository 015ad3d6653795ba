#pragma once

#include <memory>
#include <string>

#include "dataset/io/byte_stream.h"

namespace rivio::dataset {

/// Standard YAML with every line in its place, from OpenCV's dialect, UTF-16, and tabs or no-break
/// spaces as indentation. Throws DatasetError.
std::string StandardYamlText(std::unique_ptr<ByteStream> stream);

}  // namespace rivio::dataset
