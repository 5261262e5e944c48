#pragma once

#include "listen/outputs.hpp"

// The report's sections on the grades themselves.
namespace periphon::listen {

/// Returns the plot, and keeps it under a numbered name. Users' text is never part of a file's
/// name.
std::string keep_plot(TextByKey& plots, const std::string& kind, std::string svg);

std::string results_html(const Analysis& analysis, const std::vector<Record>& records,
                         TextByKey& plots);
std::string items_html(const Analysis& analysis, TextByKey& plots);

}  // namespace periphon::listen
