#include "text/pose_apps.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "codecs/letter_case.hpp"

namespace periphon::codecs {
namespace {

using NewNames = std::map<std::string, std::string>;
using Rotation = std::array<double, 4>;  // w, x, y, z

Rotation product_of(const Rotation& a, const Rotation& b) {
  return {a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
          a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
          a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1],
          a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0]};
}

Rotation inverse_of(const Rotation& q) {
  const double norm = q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3];
  return {q[0] / norm, -q[1] / norm, -q[2] / norm, -q[3] / norm};
}

/// From x right, y front and z up.
Rotation from_device_axes(const Rotation& q) { return {q[0], q[2], -q[1], q[3]}; }

/// The log does not say how the phone was worn, so the head is taken to start level and facing
/// where the phone's top points or, if the phone stands upright, where its back does.
void count_from_first_pose(PoseTable& table) {
  const Rotation first = table.rows.front().values;
  const auto turned = [&](const Rotation& axis) {
    return product_of(product_of(first, axis), inverse_of(first));
  };
  const Rotation back = turned({0, 0, 0, -1});
  const Rotation front = std::abs(back[3]) > std::sqrt(0.5) ? turned({0, 1, 0, 0}) : back;
  const double half_heading = std::atan2(front[2], front[1]) / 2;
  const Rotation heading{std::cos(half_heading), 0, 0, std::sin(half_heading)};
  const Rotation mounting = product_of(inverse_of(first), heading);
  for (PoseTable::Row& row : table.rows)
    row.values = product_of(inverse_of(heading), product_of(row.values, mounting));
}

}  // namespace

PoseApp rename_app_columns(std::vector<std::string>& cells) {
  std::vector<std::string> names;
  names.reserve(cells.size());
  for (const std::string& cell : cells)
    std::erase_if(names.emplace_back(lower_case(cell)),
                  [](char c) { return c == ' ' || c == '_'; });
  const auto has = [&](const std::string& name) { return std::ranges::count(names, name) > 0; };
  PoseApp app = PoseApp::none;
  NewNames wanted;
  if (has("dt") && has("mappedyaw")) {
    // What OpenTrack sends, so that a log sounds as the live tracker did.
    app = PoseApp::opentrack;
    wanted = {{"dt", "time_s"},           {"mappedyaw", "yaw_deg"}, {"mappedpitch", "pitch_deg"},
              {"mappedroll", "roll_deg"}, {"mappedtx", "px_cm"},    {"mappedty", "py_cm"},
              {"mappedtz", "pz_cm"}};
  } else if (has("quaternionw")) {
    app = PoseApp::airpods;
    wanted = {
        {"quaternionw", "w"}, {"quaternionx", "x"}, {"quaterniony", "y"}, {"quaternionz", "z"}};
  } else if (has("attitudeyaw")) {
    wanted = {
        {"attitudeyaw", "yaw_rad"}, {"attitudepitch", "pitch_rad"}, {"attituderoll", "roll_rad"}};
  } else if (has("secondselapsed") && has("qw")) {
    // Its angles change sign between Android and iOS. Its quaternion does not.
    app = PoseApp::sensor_logger;
    wanted = {{"qw", "w"}, {"qx", "x"}, {"qy", "y"}, {"qz", "z"}};
  } else {
    return app;
  }
  if (has("secondselapsed")) {
    wanted["secondselapsed"] = "time_s";
  } else if (app != PoseApp::opentrack) {
    wanted["timestamp"] = wanted["time"] = "time";
  }
  for (std::size_t cell = 0; cell < cells.size(); ++cell) cells[cell] = wanted[names[cell]];
  return app;
}

void convert_app_poses(PoseApp app, PoseTable& table, const Reporter& reporter) {
  double elapsed_seconds = -table.rows.front().seconds;
  for (PoseTable::Row& row : table.rows) {
    if (app == PoseApp::opentrack) {
      row.seconds = elapsed_seconds += row.seconds;
      // Its yaw grows to the right, and its axes are left, up and back.
      row.values = {-row.values[0], row.values[1], -row.values[2]};
      row.metres = {-row.metres[2], row.metres[0], row.metres[1]};
    } else if (app != PoseApp::none) {
      row.values = from_device_axes(row.values);
    }
  }
  if (app != PoseApp::sensor_logger) return;
  count_from_first_pose(table);
  reporter.notice(
      NoticeKind::value_assumed,
      "a Sensor Logger file does not say how the phone was worn, so its first pose is "
      "taken as facing the front; on iOS, record with Standardise off, or turns are mirrored");
}

}  // namespace periphon::codecs
