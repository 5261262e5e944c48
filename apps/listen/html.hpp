#pragma once

#include <string>
#include <vector>

// Pieces of the report. All of them take plain text.
namespace periphon::listen {

/// Safe in an element or a quoted attribute, of HTML or XML.
std::string html_text(const std::string& text);
std::string element(const char* name, const std::string& text);
std::string warning_box(const std::string& text);

using TableRow = std::vector<std::string>;
/// The first row is the heading. The first `text_columns` may wrap anywhere, and the rest are
/// figures, which do not.
std::string table(const std::vector<TableRow>& rows, std::size_t text_columns);

/// A dash for NaN.
std::string figure_text(double value, int decimals);
std::string p_text(double p);

}  // namespace periphon::listen
