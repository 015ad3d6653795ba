#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "dataset/io/byte_stream.h"

namespace rivio {

/// A YAML file as UTF-8 that any parser takes, however an editor saved it, with every line in its
/// place. Throws InputError if it is missing, is not valid, or is past a limit.
std::string ReadYamlText(const std::filesystem::path& file);

namespace dataset {

/// Standard YAML with every line in its place, from OpenCV's dialect, UTF-16, and tabs or no-break
/// spaces as indentation. Throws DatasetError.
std::string StandardYamlText(std::unique_ptr<ByteStream> stream);

}  // namespace dataset

}  // namespace rivio
