#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "comparison/figure.h"
#include "comparison/gate/gate.h"

namespace rivio {

inline constexpr std::string_view kToleranceForm =
    "a share from 0 to 1, such as 0.1, or a percentage, such as 10% or 150%";

/// Nothing unless it has that form. A bare 10 could mean 10% or 1000%.
std::optional<double> ParseTolerance(std::string_view text);

/// Reads a JSON object with any of the keys of Tolerances. Throws InputError.
Tolerances ReadTolerances(const std::filesystem::path& file);

std::string GateText(const GateResult& result);
std::string GateJson(const GateResult& result);
std::string GateMarkdown(const GateResult& result);
std::string GateJunit(const GateResult& result);
std::string GatePage(const GateResult& result);

/// A form in which a gate's result is written.
struct GateFormat {
  const char* flag;
  const char* help;
  const char* file_name;
  std::string mark;  ///< What such a file has near its beginning.
  std::string (*format)(const GateResult&);
};

std::vector<GateFormat> GateFormats();

/// Puts the camera frames that the page shows where a page in `folder` finds them.
void WriteGateFrames(const GateResult& result, const std::filesystem::path& folder);

}  // namespace rivio
