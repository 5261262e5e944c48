#pragma once

#include "listen/analysis.hpp"

// What `report` and `export` write.
namespace periphon::listen {

struct Report {
  std::string html;
  TextByKey plots;  ///< Each as a whole SVG file, by a name to save it under.
};

Report make_report(const Analysis& analysis, const std::vector<Record>& records);
std::string report_json(const Analysis& analysis, const std::vector<Record>& records);
/// For a paper, from what was recorded alone.
std::string method_paragraph(const Analysis& analysis, const std::vector<Record>& records);

std::string tidy_csv(const Analysis& analysis, const std::vector<Record>& records);
/// Only those who finished. Throws UsageError for other methods than MUSHRA and BS.1116.
std::string webmushra_csv(const Analysis& analysis, const std::vector<Record>& records);

}  // namespace periphon::listen
