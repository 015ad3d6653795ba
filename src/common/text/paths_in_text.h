#pragma once

#include <string>
#include <string_view>

namespace rivio {

/// For text that goes into a report, which people share. Each absolute path in it is cut down to
/// its last name, with the folders that tell an ASL file or a report from others, as in
/// "imu0/data.csv". A path is known by its folders on this machine or, as it may come from another,
/// by ending in a file's name. So a topic such as /cam0/image_raw stays.
std::string WithoutAbsolutePaths(std::string_view text);

}  // namespace rivio
