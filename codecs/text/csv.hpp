#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace periphon::codecs {

/// Takes one record off the front of `text`: a line, or more if a quoted cell holds line ends.
std::string_view take_record(std::string_view& text);

/// Unquoted and trimmed, without the empty ones at the end. A space as the separator means any
/// run of spaces.
std::vector<std::string> split_cells(std::string_view record, char separator);

}  // namespace periphon::codecs
