#include "codecs/pose_csv.hpp"

#include <algorithm>
#include <cmath>

#include "codecs/units.hpp"
#include "io/byte_reader.hpp"
#include "text/csv.hpp"
#include "text/number.hpp"
#include "text/pose_apps.hpp"
#include "text/pose_units.hpp"

namespace periphon::codecs {
namespace {

constexpr std::string_view expected_columns = "time,yaw,pitch,roll or time,w,x,y,z";
constexpr std::string_view separators = "\t;,| ";

enum Role : std::size_t { time, yaw, pitch, roll, w, x, y, z, px, py, pz, role_count };
constexpr std::array<std::string_view, role_count> role_names{
    "time", "yaw", "pitch", "roll", "w", "x", "y", "z", "px", "py", "pz"};

struct Column {
  std::size_t cell = 0;
  double scale = 1;  ///< To seconds, degrees or metres.
  bool has_unit = false;
};

struct Header {
  char separator = ',';
  std::size_t cells = 0;
  std::array<std::optional<Column>, role_count> columns;
  std::vector<std::string> unknown;
  std::string fault;
  PoseApp app = PoseApp::none;
};

/// "Yaw (deg)" and "yaw_deg" both give {"yaw", "deg"}.
std::pair<std::string, std::string> name_and_unit(const std::string& cell) {
  std::array<std::string, 2> words;
  std::size_t word = 0;
  for (const char character : cell) {
    const auto lower = static_cast<char>(character | 0x20);
    if (lower >= 'a' && lower <= 'z') {
      words[word] += lower;
    } else if (character >= '0' && character <= '9') {
      words[word] += character;
    } else if (!words[0].empty()) {
      word = 1;
    }
  }
  if (words[0] == "seconds" && words[1].empty()) words[1] = "s";
  if (words[0] == "t" || words[0] == "seconds" || words[0] == "timestamp") words[0] = "time";
  if (words[0].size() == 2 && words[0][0] == 'q') words[0].erase(0, 1);
  return {words[0], words[1]};
}

std::optional<double> unit_scale(Role role, const std::string& unit) {
  if (unit.empty()) return 1;
  if (role == time && (unit == "s" || unit == "sec" || unit == "secs" || unit == "seconds"))
    return 1;
  if (role == time && (unit == "ms" || unit == "milliseconds")) return 1e-3;
  if (role == time && (unit == "us" || unit == "microseconds")) return 1e-6;
  if (role == time && (unit == "ns" || unit == "nanoseconds")) return 1e-9;
  if (role >= px && (unit == "m" || unit == "metres" || unit == "meters")) return 1;
  if (role >= px && (unit == "cm" || unit == "mm")) return unit == "cm" ? 1e-2 : 1e-3;
  if (role == time || role >= w) return std::nullopt;
  if (unit == "deg" || unit == "degree" || unit == "degrees") return 1;
  if (unit == "rad" || unit == "radians") return 1 / radians_per_degree;
  return std::nullopt;
}

std::optional<Header> as_header(std::string_view record, char separator) {
  auto cells = split_cells(record, separator);
  Header header;
  header.app = rename_app_columns(cells);
  header.separator = separator;
  header.cells = cells.size();
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const auto [name, unit] = name_and_unit(cells[cell]);
    const auto role = static_cast<Role>(std::find(role_names.begin(), role_names.end(), name) -
                                        role_names.begin());
    const auto scale = role == role_count ? std::nullopt : unit_scale(role, unit);
    if (!scale) {
      if (!cells[cell].empty()) header.unknown.push_back(printable(cells[cell]));
      continue;
    }
    if (header.columns[role]) header.fault = fmt::format("the column {} comes twice", name);
    header.columns[role] = {cell, *scale, !unit.empty()};
  }
  const auto known = std::count_if(header.columns.begin(), header.columns.end(),
                                   [](const auto& column) { return column.has_value(); });
  // A title can mention time and yaw too, among other words.
  if (known < 2 || (separator == ' ' && !header.unknown.empty())) return std::nullopt;
  return header;
}

/// With no header, four numbers are angles and five a quaternion.
std::optional<Header> as_first_row(std::string_view record, char separator) {
  const auto cells = split_cells(record, separator);
  if (cells.size() < 2 || !std::all_of(cells.begin(), cells.end(), parse_number))
    return std::nullopt;
  Header header;
  header.separator = separator;
  header.cells = cells.size();
  if (cells.size() != 4 && cells.size() != 5)
    header.fault = fmt::format("there are {} numbers and no header above them", cells.size());
  header.columns[time] = Column{};
  for (std::size_t cell = 1; header.fault.empty() && cell < cells.size(); ++cell) {
    header.columns[cell + (cells.size() == 5 ? w - 1 : 0)] = Column{cell};
  }
  return header;
}

/// A row can also start with "#" because a spreadsheet put an error such as #N/A in its first cell.
bool is_comment(std::string_view record) {
  const std::string_view first = record.substr(0, record.find_first_of(",;\t"));
  const bool is_error =
      first == "#N/A" || first.ends_with('!') || first.ends_with('?') ||
      (first.size() > 2 && first.find_first_not_of('#') == std::string_view::npos);
  return record.starts_with('#') &&
         !(is_error && first.size() < record.size() && first.find(' ') == std::string_view::npos);
}

class PoseParser {
 public:
  explicit PoseParser(const Reporter& reporter) : reporter_(reporter) {}

  PoseTable parse(std::string_view text) {
    while (!text.empty()) {
      const std::string_view record = take_record(text);
      ++line_;
      if (record.starts_with(pose_log_signature)) {
        check_version(record.substr(pose_log_signature.size()));
        is_our_log_ = true;
      } else if (header_.cells == 0) {
        look_for_header(record);
      } else if (text.empty() && header_.app != PoseApp::none && !table_.rows.empty() &&
                 !record.empty() && split_cells(record, header_.separator).size() < header_.cells) {
        reporter_.notice(NoticeKind::cut_short, "its last row is cut short, and is left out");
      } else if (!is_comment(record)) {
        read_row(record);
      }
      line_ += static_cast<std::size_t>(std::count(record.begin(), record.end(), '\n'));
    }
    if (table_.rows.empty()) fail("holds no poses; give it rows of {}", expected_columns);
    if (line_with_point_ != 0 && line_with_comma_ != 0) {
      fail(
          "line {} has a number with a point and line {} one with a comma, so one may mark "
          "thousands; "
          "use one decimal mark and no grouping",
          line_with_point_, line_with_comma_);
    }
    settle_conventions();
    return std::move(table_);
  }

 private:
  [[noreturn]] void fail_here(const std::string& cause, std::string_view remedy) const {
    fail("line {}: {}; {}", line_, cause, remedy);
  }

  void settle_conventions() {
    if (is_our_log_) return;
    const auto has_unit = [&](Role role) {
      return header_.columns[role].value_or(Column{}).has_unit;
    };
    convert_app_poses(header_.app, table_, reporter_);
    if (!table_.quaternions && !has_unit(yaw) && !has_unit(pitch) && !has_unit(roll))
      settle_angles(table_, reporter_);
    settle_times(table_, has_unit(time),
                 header_.app == PoseApp::none ? PoseClock::unknown : PoseClock::device, reporter_);
  }

  void check_version(std::string_view rest) const {
    const auto cells = split_cells(rest.substr(0, rest.find_first_of(",;\t")), ' ');
    if (!cells.empty() && parse_number(cells[0]) > pose_log_version) {
      fail_here(fmt::format("this is a version {} pose log", cells[0]),
                "open it with a newer Periphon");
    }
  }

  void look_for_header(std::string_view record) {
    for (const char separator : separators) {
      if (auto header = as_header(record, separator)) {
        // NumPy writes its header as a comment, but a comment with other words is only a comment.
        if (record.starts_with('#') && !header->unknown.empty()) return;
        adopt(std::move(*header));
        return;
      }
    }
    for (const char separator : separators) {
      if (auto header = as_first_row(record, separator)) {
        if (split_cells(title_, separator).size() == header->cells && separator != ' ') {
          fail_here(fmt::format(
                        "the row above, \"{}\", is neither numbers nor columns that Periphon knows",
                        printable(title_)),
                    fmt::format("the columns are {}", expected_columns));
        }
        adopt(std::move(*header));
        read_row(record);
        return;
      }
    }
    if (!record.empty() && !record.starts_with('#')) title_ = record;
  }

  void adopt(Header header) {
    const auto has = [&header](Role role) { return header.columns[role].has_value(); };
    const std::string remedy = fmt::format("the columns are {}", expected_columns);
    if (!header.fault.empty()) fail_here(header.fault, remedy);
    table_.quaternions = has(w) && !(has(yaw) && has(pitch) && has(roll));
    const std::size_t first = table_.quaternions ? w : yaw;
    const std::size_t last = table_.quaternions ? z : roll;
    const std::string unknown =
        header.unknown.empty()
            ? ""
            : fmt::format(", and \"{}\" is not a name or unit that Periphon knows",
                          header.unknown[0]);
    // Angles that are left out are 0, unless one of the other columns may be them, misspelt.
    const bool angles_optional =
        !table_.quaternions && header.unknown.empty() &&
        (has(yaw) || has(pitch) || has(roll) || has(px) || has(py) || has(pz));
    for (std::size_t role = time; role <= last; role = role == time ? first : role + 1) {
      if (!header.columns[role] && (role == time || !angles_optional)) {
        fail_here(fmt::format("there is no {} column{}", role_names[role], unknown), remedy);
      }
      if (!header.columns[role])
        reporter_.notice(
            NoticeKind::value_assumed,
            fmt::format("there is no {} column, so that angle is taken as 0", role_names[role]));
    }
    for (const std::string& name : header.unknown)
      reporter_.notice(NoticeKind::metadata_ignored,
                       fmt::format("the column \"{}\" is ignored", name));
    header_ = std::move(header);
  }

  double number(const std::vector<std::string>& cells, std::size_t role) {
    const auto& column = header_.columns[role];
    if (!column) return 0;
    const std::string cell = column->cell < cells.size() ? cells[column->cell] : "";
    const auto value = parse_number(cell);
    if (!value || std::abs(*value) > (role == time ? 1e19 : 1e12)) {
      fail_here(fmt::format("its {} is \"{}\", not a usable number", role_names[role],
                            printable(cell.substr(0, 40))),
                "correct or remove the row");
    }
    if (line_with_point_ == 0 && cell.find('.') != std::string::npos) line_with_point_ = line_;
    if (line_with_comma_ == 0 && cell.find(',') != std::string::npos) line_with_comma_ = line_;
    return *value * column->scale;
  }

  void read_row(std::string_view record) {
    const auto cells = split_cells(record, header_.separator);
    if (cells.empty()) return;
    if (cells.size() > header_.cells) {
      fail_here(fmt::format("it has {} cells where {} are expected", cells.size(), header_.cells),
                "with decimal commas, separate cells by semicolons");
    }
    PoseTable::Row row{number(cells, time)};
    double norm = 0;
    for (std::size_t index = 0; index < (table_.quaternions ? 4U : 3U); ++index) {
      row.values[index] = number(cells, (table_.quaternions ? w : yaw) + index);
      norm += row.values[index] * row.values[index];
    }
    row.metres = {number(cells, px), number(cells, py), number(cells, pz)};
    if (table_.quaternions && (norm < 1e-12 || norm > 100)) {
      fail_here(fmt::format("its quaternion has length {:.3g}", std::sqrt(norm)),
                "a rotation has length 1");
    }
    // OpenTrack's is the time since the row before.
    if (header_.app == PoseApp::opentrack
            ? row.seconds < 0
            : !table_.rows.empty() && row.seconds < table_.rows.back().seconds) {
      fail_here(fmt::format("time goes back to {} s", row.seconds), "sort the rows by time");
    }
    table_.rows.push_back(row);
  }

  const Reporter& reporter_;
  Header header_;
  PoseTable table_;
  std::string_view title_;
  bool is_our_log_ = false;
  std::size_t line_ = 0;
  std::size_t line_with_point_ = 0;
  std::size_t line_with_comma_ = 0;
};

}  // namespace

PoseTable parse_pose_csv(std::string_view text, const Reporter& reporter) {
  return PoseParser(reporter).parse(text);
}

}  // namespace periphon::codecs
