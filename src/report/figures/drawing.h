#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// A picture in points, from its top left corner. SVG and PDF are written from this.

namespace rivio {

struct PaperPoint {
  double x = 0;
  double y = 0;
};

using Polyline = std::vector<PaperPoint>;

struct Pen {
  uint32_t rgb = 0;
  double width = 0;  ///< Zero fills the shape instead.
  std::vector<double> dashes = {};
  bool pale = false;  ///< What lies beneath shows through.
};

inline constexpr double kPaleOpacity = 0.25;

struct DrawnShape {
  Pen pen;
  std::vector<Polyline> lines;
};

struct DrawnText {
  std::string text;  ///< Plain, as PlainText gives it.
  PaperPoint at;     ///< On its baseline.
  double size = 0;
  double anchor = 0;     ///< The share of its length that lies before `at`: 0, 0.5 or 1.
  bool upright = false;  ///< It reads from the bottom up.
};

struct Drawing {
  double width = 0;
  double height = 0;
  std::vector<DrawnShape> shapes;
  std::vector<DrawnText> texts;
};

/// Stands near the top of either file.
inline constexpr std::string_view kFigureMark = "Drawn by rivio plot";

/// As set in Helvetica.
double LengthOfText(std::string_view text, double size);

std::string SvgOf(const Drawing& drawing);
/// In Helvetica, which every reader has. A character beyond Latin-1 becomes a question mark.
std::string PdfOf(const Drawing& drawing);

}  // namespace rivio
