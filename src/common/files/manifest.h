#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>

namespace rivio {

/// The hidden part of a folder that rivio publishes into.
inline constexpr std::string_view kHiddenFolder = ".rivio";

/// What a result consists of. Its paths are relative, and stay inside its folder.
struct Manifest {
  std::map<std::string, std::string> files;  ///< The fingerprint of each, as it was written.
  /// Those of the files that its main file names, so that it is not whole without them.
  std::set<std::string> named = {};
  /// A text for each thing in it that took work, such as a run. A result that replaces it without
  /// all of them keeps it.
  std::set<std::string> holdings = {};
  /// While it is being published: the fingerprint of a main file that stands in for its own.
  std::string stand_in = {};

  /// Adds the file as it is now, if it is there.
  void Add(const std::filesystem::path& folder, const std::string& file);
  /// Whether the file is still as it was written.
  bool IsIntact(const std::filesystem::path& folder, const std::string& file) const;
};

/// The holding of a result that has lost its manifest, or never had one. No other result has it.
inline constexpr const char* kUnknownHoldings = "unknown";

/// Where `folder` keeps the manifest of its result of this kind.
std::filesystem::path ManifestPath(const std::filesystem::path& folder, std::string_view kind);

/// Nothing if the file is missing or damaged.
std::optional<Manifest> ReadManifest(const std::filesystem::path& file);
void WriteManifest(const std::filesystem::path& file, const Manifest& manifest);

/// For a single output that the user names. Throws OutputError if the file is one of `inputs`, is
/// part of its folder's result, or holds anything but an earlier such output, which has `mark`.
void RequireReplaceable(const std::filesystem::path& file, std::string_view mark,
                        std::span<const std::filesystem::path> inputs);

}  // namespace rivio
