#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace rivio {

/// Valid UTF-8 on one line: control characters become spaces, and stray bytes U+FFFD. All the
/// escapes below start from this. They are for files that are shared, so they cut absolute paths
/// too.
std::string PlainText(std::string_view text);

/// For HTML and XML, in content and in quoted attributes.
std::string EscapeMarkup(std::string_view text);
std::string EscapeMarkdown(std::string_view text);
/// A character that pdfLaTeX would refuse becomes its code point, as in [U+4E2D].
std::string EscapeLatex(std::string_view text);

/// A whole field. What a spreadsheet would take for a formula gets a leading apostrophe.
std::string EscapeCsv(std::string_view text);

/// The number of code points.
size_t TextWidth(std::string_view text);

/// Three significant digits, without an exponent in the usual range.
std::string FormatFigure(double value);

/// A relative change, as in "+12%".
std::string FormatChange(double change);

/// "1 run", "2 runs".
std::string CountOf(size_t count, std::string_view noun);

std::string JoinText(std::span<const std::string> parts, std::string_view separator);

/// For text that goes into a report, which people share. Each absolute path in it is cut down to
/// its last name, with the folders that tell an ASL file or a report from others, as in
/// "imu0/data.csv". A path is known by its folders on this machine or, as it may come from another,
/// by ending in a file's name. So a topic such as /cam0/image_raw stays.
std::string WithoutAbsolutePaths(std::string_view text);

}  // namespace rivio
