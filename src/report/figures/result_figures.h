#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "report/charts/chart.h"

namespace rivio {

struct FigureChoice {
  std::vector<std::filesystem::path> results;
  std::vector<std::string> sequences;  ///< All, if it is empty.
  std::optional<uint64_t> seed;        ///< Of the charts of single runs. Else the median seed.
};

struct NamedChart {
  std::vector<std::string> folders;  ///< As raw text, such as a sequence's name.
  std::string name;                  ///< Of its files, without an ending.
  std::string caption;               ///< Says what data it shows.
  Chart chart;
};

/// The charts of results of `run`, `montecarlo` and `stress`. Several results of `run` are drawn
/// together. Throws InputError.
std::vector<NamedChart> ChartsOfResults(const FigureChoice& choice);

}  // namespace rivio
