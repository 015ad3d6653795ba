#pragma once

#include <span>

namespace rivio::cli {

/// The whole program. `words` follow its name. Takes over the signals, and returns the exit status.
int Main(std::span<char*> words);

}  // namespace rivio::cli
