#pragma once

namespace rivio {

// Defined in the files that build_info.cmake and embed_assets.cmake write.
extern const char* const kBuildVersion;
extern const char* const kBuildCommit;
extern const char* const kPageStyle;
extern const char* const kPageScript;

}  // namespace rivio
