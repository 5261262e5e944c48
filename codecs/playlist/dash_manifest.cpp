#include "playlist/dash_manifest.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "channels/fb360.hpp"
#include "codecs/paths.hpp"
#include "io/byte_reader.hpp"
#include "text/number.hpp"
#include "text/xml_labels.hpp"

namespace periphon::codecs {
namespace {

namespace fs = std::filesystem;
using pugi::xml_node;
using Nodes = std::vector<xml_node>;

constexpr std::size_t max_representations = 64;
constexpr std::size_t max_segments = 100'000;
constexpr std::size_t max_missing_segments = 100;

Nodes children_named(xml_node parent, std::string_view wanted) {
  Nodes found;
  for (const xml_node child : parent.children()) {
    const std::string_view name = child.name();
    if (name.substr(name.find(':') + 1) == wanted) found.push_back(child);
  }
  return found;
}

/// One from each level that has it, nearest first.
Nodes inherited_children(const Nodes& levels, std::string_view name) {
  Nodes found;
  for (const xml_node level : levels) {
    if (const Nodes children = children_named(level, name); !children.empty())
      found.push_back(children.front());
  }
  return found;
}

pugi::xml_attribute inherited(const Nodes& levels, const char* attribute) {
  for (const xml_node level : levels) {
    if (const auto value = level.attribute(attribute); !value.empty()) return value;
  }
  return {};
}

/// Such as PT1H2M3.5S.
std::optional<double> duration_seconds(pugi::xml_attribute attribute) {
  const std::string_view text = attribute.value();
  if (!text.starts_with('P')) return std::nullopt;
  double seconds = 0;
  for (std::size_t start = 1, unit = 0;
       (unit = text.find_first_not_of("0123456789.", start)) != std::string_view::npos;
       start = unit + 1) {
    const double scale = text[unit] == 'D'   ? 86400
                         : text[unit] == 'H' ? 3600
                         : text[unit] == 'M' ? 60
                                             : 1;
    seconds += scale * parse_number(std::string(text.substr(start, unit - start))).value_or(0);
  }
  return seconds;
}

TrackSummary summarise_representation(const Nodes& levels, std::size_t number) {
  TrackSummary summary{number, printable(inherited(levels, "codecs").value()), 0, ""};
  for (const xml_node level : levels) {
    for (const xml_node channels : children_named(level, "AudioChannelConfiguration")) {
      if (summary.channels == 0) summary.channels = channels.attribute("value").as_uint();
      if (summary.fb360_layout.empty() &&
          std::string_view(channels.attribute("schemeIdUri").value())
              .ends_with(fb360_layout_scheme))
        set_fb360_layout(channels.attribute("value").value(), summary);
    }
  }
  summary.decodable = inherited_children(levels, "ContentProtection").empty();
  if (!summary.decodable) summary.codec = "encrypted " + summary.codec;
  return summary;
}

class SegmentLister {
 public:
  SegmentLister(const DashRepresentation& representation, PlaylistFiles& files,
                const Reporter& reporter)
      : representation_(representation),
        files_(files),
        reporter_(reporter),
        base_(files.folder() / "") {
    const Nodes& levels = representation.levels;
    const Nodes urls = inherited_children(levels, "BaseURL");
    for (auto url = urls.rbegin(); url != urls.rend(); ++url) base_ = located(url->child_value());
    if (const Nodes templates = inherited_children(levels, "SegmentTemplate"); !templates.empty()) {
      add_template(templates);
    } else if (const Nodes lists = inherited_children(levels, "SegmentList"); !lists.empty()) {
      add_list(lists);
    } else {
      add("");
    }
  }

  std::vector<SegmentFile> segments;

 private:
  enum class Need { required, optional };

  fs::path located(const std::string& uri) const {
    return uri.empty() ? base_ : files_.locate(uri, base_.parent_path());
  }

  /// `range` is "first-last", in bytes. False if the file is missing.
  bool add(const std::string& uri, std::string_view range = "", Need need = Need::required) {
    const fs::path path = located(uri);
    std::error_code unknown;
    const std::uint64_t size = files_.admit(path) ? fs::file_size(path, unknown) : 0;
    if (size == 0 || unknown) {
      if (need == Need::optional) return false;
      if (segments.empty() || ++missing_ > max_missing_segments)
        fail("its entry {} is missing or empty; copy all of the playlist's folder",
             path_to_utf8(path.filename()));
      reporter_.damage(
          fmt::format("its entry {} is missing or empty", path_to_utf8(path.filename())),
          "played without it");
      return false;
    }
    if (segments.size() == max_segments)
      fail("it has over {} segments, which is the limit; use longer ones", max_segments);

    std::uint64_t first = 0;
    std::uint64_t last = size - 1;
    const char* const end = range.data() + range.size();
    if (const char* dash = std::from_chars(range.data(), end, first).ptr; dash != end)
      std::from_chars(dash + 1, end, last);
    segments.push_back(
        {path, first, first >= size || last < first ? 0 : std::min(last, size - 1) + 1 - first});
    return true;
  }

  void add_list(const Nodes& lists) {
    if (const Nodes header = inherited_children(lists, "Initialization"); !header.empty())
      add(inherited(header, "sourceURL").value(), inherited(header, "range").value());
    for (const xml_node segment : children_named(lists.front(), "SegmentURL"))
      add(segment.attribute("media").value(), segment.attribute("mediaRange").value());
  }

  /// Fills in such fields as $Number%05d$.
  std::string filled(std::string_view pattern, std::uint64_t number, std::uint64_t time) const {
    constexpr std::size_t longest_name = 4096;
    std::string name;
    for (bool in_field = false; !pattern.empty() && name.size() < longest_name;
         in_field = !in_field) {
      const std::string_view piece = pattern.substr(0, pattern.find('$'));
      pattern.remove_prefix(std::min(piece.size() + 1, pattern.size()));
      const std::string_view field = piece.substr(0, piece.find('%'));
      unsigned char width = 0;
      if (field.size() < piece.size())
        std::from_chars(piece.data() + field.size() + 1, piece.data() + piece.size(), width);
      const Nodes& levels = representation_.levels;
      name += !in_field                     ? std::string(piece)
              : field == "RepresentationID" ? levels.front().attribute("id").value()
              : field == "Bandwidth"
                  ? fmt::format("{:0{}}", inherited(levels, "bandwidth").as_ullong(), width)
              : field == "Number" ? fmt::format("{:0{}}", number, width)
              : field == "Time"   ? fmt::format("{:0{}}", time, width)
                                  : "$";
    }
    return name;
  }

  void add_template(const Nodes& templates) {
    if (const auto header = inherited(templates, "initialization"); !header.empty())
      add(filled(header.value(), 0, 0));
    const std::string pattern = inherited(templates, "media").value();
    std::uint64_t number = inherited(templates, "startNumber").as_ullong(1);
    std::uint64_t time = 0;
    const Nodes timelines = inherited_children(templates, "SegmentTimeline");
    const double first_tick =
        timelines.empty() ? 0 : inherited(templates, "presentationTimeOffset").as_double();
    // With no count, it lasts as long as the period or, failing that, as the files.
    const auto add_run = [&](std::uint64_t ticks, std::optional<std::uint64_t> count) {
      if (ticks == 0) fail_malformed("it has segments of no duration");
      const double period_ticks = representation_.period_seconds.value_or(0) *
                                  inherited(templates, "timescale").as_double(1);
      for (std::uint64_t index = 0; !count || index < *count; ++index, time += ticks) {
        const double segments_beyond =
            (static_cast<double>(time) - first_tick - period_ticks) / static_cast<double>(ticks);
        // Writers round the whole length down, so one more segment may follow it.
        if (!count && period_ticks > 0 &&
            segments_beyond > (representation_.in_last_period ? 0.999 : -0.001))
          return;
        const Need need = count || segments_beyond < -0.6 ? Need::required : Need::optional;
        if (!add(filled(pattern, number++, time), "", need) && need == Need::optional) return;
      }
    };
    if (timelines.empty())
      return add_run(inherited(templates, "duration").as_ullong(), std::nullopt);
    for (const xml_node run : children_named(timelines.front(), "S")) {
      time = run.attribute("t").as_ullong(time);
      const int repeats = run.attribute("r").as_int();
      add_run(run.attribute("d").as_ullong(),
              repeats < 0 ? std::nullopt : std::optional(static_cast<std::uint64_t>(repeats) + 1));
    }
  }

  const DashRepresentation& representation_;
  PlaylistFiles& files_;
  const Reporter& reporter_;
  fs::path base_;
  std::size_t missing_ = 0;
};

std::optional<double> length_of_period(xml_node manifest, const Nodes& periods, std::size_t index) {
  if (const auto own = duration_seconds(periods[index].attribute("duration"))) return own;
  const auto end = duration_seconds(index + 1 < periods.size()
                                        ? periods[index + 1].attribute("start")
                                        : manifest.attribute("mediaPresentationDuration"));
  return end ? std::optional(*end - duration_seconds(periods[index].attribute("start")).value_or(0))
             : std::nullopt;
}

}  // namespace

std::vector<std::vector<DashRepresentation>> audio_periods(xml_node manifest) {
  std::vector<std::vector<DashRepresentation>> found;
  const Nodes periods = children_named(manifest, "Period");
  for (std::size_t index = 0; index < periods.size(); ++index) {
    std::vector<DashRepresentation> audio;
    for (const xml_node set : children_named(periods[index], "AdaptationSet")) {
      for (const xml_node representation : children_named(set, "Representation")) {
        const Nodes levels{representation, set, periods[index], manifest};
        if (!(std::string(inherited(levels, "contentType").value()) +
              inherited(levels, "mimeType").value())
                 .starts_with("audio"))
          continue;
        if (audio.size() == max_representations)
          fail("it has over {} audio representations, which is the limit; export it with fewer",
               max_representations);
        audio.push_back({levels, length_of_period(manifest, periods, index),
                         index + 1 == periods.size(),
                         summarise_representation(levels, audio.size() + 1)});
      }
    }
    if (!audio.empty()) found.push_back(std::move(audio));
  }
  return found;
}

std::vector<SegmentFile> list_segments(const DashRepresentation& representation,
                                       PlaylistFiles& files, const Reporter& reporter) {
  return SegmentLister(representation, files, reporter).segments;
}

}  // namespace periphon::codecs
