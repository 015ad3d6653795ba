#pragma once

#include "common/yaml/yaml_node.h"

namespace rivio {

/// For files that hold other programs' keys too, and so have no list of allowed ones. Refuses a key
/// that the reader passed over, if it is one of those in `lookups` at the wrong indentation or in
/// another spelling. Blocks with a numbered name that the reader never entered are other sensors'.
void RefuseStrayKeys(const YamlNode& root, const YamlLookups& lookups);

}  // namespace rivio
