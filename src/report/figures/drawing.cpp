#include "report/figures/drawing.h"

#include <fmt/format.h>

#include <array>
#include <boost/locale/encoding_utf.hpp>

#include "common/lists.h"
#include "common/text/display.h"

namespace rivio {
namespace {

std::u32string CodePointsOf(std::string_view text) {
  return boost::locale::conv::utf_to_utf<char32_t>(text.data(), text.data() + text.size());
}

std::string DashesOf(const Pen& pen) {
  return JoinText(Mapped(pen.dashes, [](double dash) { return fmt::format("{:.2f}", dash); }), " ");
}

std::string SvgShape(const DrawnShape& shape) {
  const Pen& pen = shape.pen;
  std::string svg = "<path d=\"";
  for (const Polyline& line : shape.lines) {
    for (const PaperPoint& point : line)
      svg += fmt::format("{}{:.2f} {:.2f}", &point == &line.front() ? 'M' : 'L', point.x, point.y);
  }
  svg += pen.width == 0 ? fmt::format(R"(" fill="#{:06x}")", pen.rgb)
                        : fmt::format(R"(" fill="none" stroke="#{:06x}" stroke-width="{}")",
                                      pen.rgb, pen.width);
  if (!pen.dashes.empty()) svg += fmt::format(R"( stroke-dasharray="{}")", DashesOf(pen));
  if (pen.pale) svg += fmt::format(R"( opacity="{}")", kPaleOpacity);
  return svg + "/>\n";
}

std::string SvgText(const DrawnText& text) {
  constexpr std::array kAnchors = {"start", "middle", "end"};
  return fmt::format(
      R"svg(<text transform="translate({:.2f} {:.2f}){}" font-size="{:.1f}" text-anchor="{}">{}</text>
)svg",
      text.at.x, text.at.y, text.upright ? " rotate(-90)" : "", text.size,
      kAnchors.at(static_cast<size_t>(2 * text.anchor)), EscapeMarkup(text.text));
}

std::string PdfShape(const DrawnShape& shape) {
  const Pen& pen = shape.pen;
  const auto channel = [&pen](unsigned shift) { return (pen.rgb >> shift & 255U) / 255.0; };
  std::string pdf = fmt::format("q {:.3f} {:.3f} {:.3f} {} {} w [{}] 0 d{}\n", channel(16),
                                channel(8), channel(0), pen.width == 0 ? "rg" : "RG", pen.width,
                                DashesOf(pen), pen.pale ? " /Pale gs" : "");
  for (const Polyline& line : shape.lines) {
    for (const PaperPoint& point : line)
      pdf +=
          fmt::format("{:.2f} {:.2f} {}\n", point.x, point.y, &point == &line.front() ? 'm' : 'l');
  }
  return pdf + (pen.width == 0 ? "f Q\n" : "S Q\n");
}

std::string PdfText(const DrawnText& text) {
  std::string codes;
  for (const char32_t point : CodePointsOf(text.text))
    codes += fmt::format("{:02x}", static_cast<unsigned>(point < 256 ? point : U'?'));
  return fmt::format("BT /Sans {:.1f} Tf {} {:.2f} {:.2f} Tm {:.2f} 0 Td <{}> Tj ET\n", text.size,
                     text.upright ? "0 -1 -1 0" : "1 0 0 -1", text.at.x, text.at.y,
                     -text.anchor * LengthOfText(text.text, text.size), codes);
}

}  // namespace

double LengthOfText(std::string_view text, double size) {
  // In thousandths of the size, from the space to the tilde.
  constexpr std::array kWidths = {
      278,  278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278,
      556,  556, 556, 556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556,
      1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833, 722, 778,
      667,  778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556,
      333,  556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556,
      556,  556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584};
  constexpr int kUsualWidth = 556;
  double length = 0;
  for (const char32_t point : CodePointsOf(text))
    length += point >= U' ' && point <= U'~' ? kWidths.at(point - U' ') : kUsualWidth;
  return length * size / 1000;
}

std::string SvgOf(const Drawing& drawing) {
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.1f}pt" height="{1:.1f}pt" viewBox="0 0 {0:.1f} {1:.1f}"
font-family="Helvetica, Arial, sans-serif" stroke-linejoin="round"><!-- {2} -->
<rect width="100%" height="100%" fill="white"/>
)",
      drawing.width, drawing.height, kFigureMark);
  for (const DrawnShape& shape : drawing.shapes) svg += SvgShape(shape);
  for (const DrawnText& text : drawing.texts) svg += SvgText(text);
  return svg + "</svg>\n";
}

std::string PdfOf(const Drawing& drawing) {
  std::string content = fmt::format("1 0 0 -1 0 {:.1f} cm 1 j\n", drawing.height);
  for (const DrawnShape& shape : drawing.shapes) content += PdfShape(shape);
  for (const DrawnText& text : drawing.texts) content += PdfText(text);
  const std::array<std::string, 5> objects = {
      "<< /Type /Catalog /Pages 2 0 R >>", "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
      fmt::format("<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {0:.1f} {1:.1f}] /Contents 5 0 R\n"
                  "/Resources << /Font << /Sans 4 0 R >> /ExtGState << /Pale << /ca {2} /CA {2} >> "
                  ">> >> >>",
                  drawing.width, drawing.height, kPaleOpacity),
      "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>",
      fmt::format("<< /Length {} >>\nstream\n{}\nendstream", content.size(), content)};
  std::string pdf = fmt::format("%PDF-1.4\n% {}\n", kFigureMark);
  std::string offsets = "0000000000 65535 f \n";
  for (size_t i = 0; i < objects.size(); ++i) {
    offsets += fmt::format("{:010} 00000 n \n", pdf.size());
    pdf += fmt::format("{} 0 obj\n{}\nendobj\n", i + 1, objects.at(i));
  }
  return pdf + fmt::format(
                   "xref\n0 {0}\n{1}trailer\n<< /Size {0} /Root 1 0 R >>\nstartxref\n{2}\n%%EOF\n",
                   objects.size() + 1, offsets, pdf.size());
}

}  // namespace rivio
