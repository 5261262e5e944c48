#pragma once

#include "listen/outputs.hpp"

// The report's sections on the grades themselves.
namespace periphon::listen {

/// Returns the plot, and keeps it under a numbered file name, made of the subject's ASCII letters
/// and digits.
std::string keep_plot(TextByKey& plots, const std::string& subject, std::string svg);

std::string results_html(const Analysis& analysis, const std::vector<Record>& records,
                         TextByKey& plots);
std::string items_html(const Analysis& analysis, TextByKey& plots);

}  // namespace periphon::listen
