#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "arguments.hpp"
#include "info_rows.hpp"
#include "json_reports.hpp"
#include "terminal.hpp"

namespace periphon::cli {
namespace {

void row(std::string_view name, const std::string& value) {
  result(fmt::format("{:13}{}", name, value));
}

std::string content(const MediaInfo::Link& link) {
  const std::string pair = link.head_locked ? " with head-locked stereo" : "";
  if (link.convention == "scene")
    return link.order ? fmt::format("a scene, at order {}{}", *link.order, pair) : "a scene";
  if (link.order)
    return fmt::format("order {} ambisonics{}{}", *link.order,
                       link.speakers.empty() ? "" : " and loudspeakers", pair);
  if (link.convention == "loudspeakers") return "loudspeakers, fixed in the room" + pair;
  return link.convention + ", head-locked";
}

std::string positions(const std::vector<MediaInfo::Speaker>& speakers) {
  std::string text;
  for (const auto& speaker : speakers) {
    text += speaker.low_frequency ? "LFE "
            : speaker.elevation_degrees == 0
                ? fmt::format("{} ", speaker.azimuth_degrees)
                : fmt::format("{}/{} ", speaker.azimuth_degrees, speaker.elevation_degrees);
  }
  return text + "(azimuth/elevation)";
}

Loudness measure(const Arguments& arguments) {
  if (arguments.files.front() == "-")
    throw UsageError(
        "--measure reads the input again, which a pipe does not allow; save it as a file");
  RenderFileOptions options;
  static_cast<RenderOptions&>(options) = arguments.rendering;
  options.on_notice = notice_once;
  options.on_progress = progress_line();
  const auto loudness = measure_loudness(arguments.input(arguments.files.front()), options);
  show_status("");
  if (!loudness) throw Error("interrupted");
  return *loudness;
}

std::string convention(const MediaInfo::Link& link) {
  const std::map<std::string, std::string> titles{{"ambix", "ambiX (ACN, SN3D)"},
                                                  {"n3d", "ACN, N3D"},
                                                  {"fuma", "FuMa"},
                                                  {"tbe", "TBE"},
                                                  {"a-format", "A-format"},
                                                  {"youtube", "YouTube's first order in 5.1"}};
  const auto found = titles.find(link.convention);
  return found != titles.end() ? found->second : link.convention;
}

void mix_rows(const MediaInfo::Mix& mix) {
  std::string labels;
  for (const auto& [language, text] : mix.labels)
    labels += fmt::format("\"{}\" ({}) ", text, language);
  row(fmt::format("Mix {} ", mix.id),
      mix.fault.empty() ? fmt::format("{}{}{}", labels, fmt::join(mix.elements, " + "),
                                      mix.played ? "" : " (not played)")
                        : fmt::format("{}cannot be played: {}", labels, mix.fault));
  for (const auto& loudness : mix.loudness) {
    std::string text = loudness.integrated_lufs
                           ? fmt::format("{:.2f} LKFS", *loudness.integrated_lufs)
                           : "not measured";
    if (loudness.sample_peak_db) text += fmt::format(", peak {:.2f} dB", *loudness.sample_peak_db);
    if (loudness.true_peak_db) text += fmt::format(", true peak {:.2f} dB", *loudness.true_peak_db);
    row("", fmt::format("on {}: {}", loudness.layout, text));
  }
}

}  // namespace

int info(const Arguments& arguments) {
  const std::string& file = arguments.files.front();
  const MediaInfo media = inspect(arguments.input(file), notice_once);
  const auto measured = arguments.measure ? std::optional(measure(arguments)) : std::nullopt;
  if (arguments.json) {
    print_json(file, media, measured);
    return 0;
  }
  row("File", file);
  row("Container", media.container);
  row("Sample rate", fmt::format("{} Hz", media.sample_rate_hz));
  row("Duration", media.frames ? fmt::format("{:.3f} s ({} frames)",
                                             static_cast<double>(*media.frames) /
                                                 static_cast<double>(media.sample_rate_hz),
                                             *media.frames)
                               : "unknown");
  for (const auto& track : media.tracks) {
    row(fmt::format("Track {}", track.number),
        fmt::format("{}, {} channel{}{}{}", track.codec, track.channels,
                    track.channels == 1 ? "" : "s", track.role.empty() ? "" : ", " + track.role,
                    track.played ? "" : " (not played)"));
  }
  for (std::size_t index = 0; index < media.links.size(); ++index) {
    const auto& link = media.links[index];
    if (media.links.size() > 1)
      row(fmt::format("Link {}", index + 1),
          fmt::format("{}, {} channels", link.codec, link.channels));
    row("Played as", content(link));
    if (!media.scene)
      row("Convention", fmt::format("{}, from {}", convention(link), link.evidence));
    if (!link.speakers.empty()) row("Loudspeakers", positions(link.speakers));
    if (link.coded_channels != link.channels)
      row("Coded in", fmt::format("{} channels", link.coded_channels));
    if (link.codec.starts_with("Opus") && media.mixes.empty())
      row("Header gain", fmt::format("{:+.2f} dB", link.header_gain_db));
  }
  for (const auto& mix : media.mixes) mix_rows(mix);
  for (const auto& [name, value] : media.scene ? scene_rows(*media.scene) : Rows{})
    row(name, value);
  for (const auto& [name, value] : level_rows(media.levels, measured)) row(name, value);
  constexpr std::size_t longest_tag_bytes = 4096;
  for (const auto& [name, value] : media.tags) {
    const bool shown = value.size() <= longest_tag_bytes && name != "METADATA_BLOCK_PICTURE";
    row("Tag", shown ? fmt::format("{}={}", name, value)
                     : fmt::format("{}, of {} bytes", name, value.size()));
  }
  return 0;
}

}  // namespace periphon::cli
