#pragma once

#include <zip.h>

#include <string>

#include "dataset/io/seekable_inflater.h"

namespace rivio::dataset {

/// A libzip source that reads a stored or deflated entry of another zip in place. `packed` gives
/// the entry's bytes as they lie there, and `name` is unique to it. Null if they are damaged.
zip_source_t* InnerZipSource(const std::string& name, const zip_stat_t& entry, ReadAt packed);

}  // namespace rivio::dataset
