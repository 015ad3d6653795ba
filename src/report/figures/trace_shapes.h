#pragma once

#include <vector>

#include "report/figures/axes.h"
#include "report/figures/drawing.h"

namespace rivio {

/// Draws a trace in the colour, dashes and marker of its index, so that it can be told from the
/// others in grey too. `box_width` is in points.
void DrawTrace(const ChartTrace& trace, const PaperAxis& x, const PaperAxis& y, double box_width,
               std::vector<DrawnShape>& shapes);

Polyline RectangleOf(const PaperPoint& corner, const PaperPoint& opposite);

}  // namespace rivio
