#pragma once

#include <string>

#include "codecs/pose_csv.hpp"

// The logs that tracker programs write, in their own columns, axes and units.
namespace periphon::codecs {

enum class PoseApp { none, opentrack, airpods, sensor_logger };

/// If the header is one of theirs, gives the columns that we use our names and blanks the rest.
PoseApp rename_app_columns(std::vector<std::string>& cells);

/// Turns the values of those columns into our conventions.
void convert_app_poses(PoseApp app, PoseTable& table, const Reporter& reporter);

}  // namespace periphon::codecs
