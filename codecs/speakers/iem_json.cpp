#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"
#include "speakers/layout_files.hpp"
#include "text/json.hpp"

namespace periphon::codecs {
namespace {

using Json = nlohmann::json;

/// Null if absent. Letter case is forgiven.
const Json& member(const Json& object, const std::string& key) {
  static const Json absent;
  for (auto entry = object.begin(); object.is_object() && entry != object.end(); ++entry) {
    if (lower_case(entry.key()) == lower_case(key)) return *entry;
  }
  return absent;
}

double number(const Json& value, const std::string& what,
              std::optional<double> usual = std::nullopt) {
  if (value.is_null() && usual) return *usual;
  if (!value.is_number() || std::abs(value.get<double>()) > 1e6)
    fail("{} is missing or is not a usable number; correct it", what);
  return value.get<double>();
}

bool flag(const Json& value, const std::string& what) {
  return value.is_boolean() ? value.get<bool>() : number(value, what, 0) != 0;
}

std::size_t channel_index(const Json& value, const std::string& what) {
  const double channel = number(value, what);
  if (channel < 1 || channel > max_loudspeakers || channel != std::floor(channel))
    fail("{} is {}; count channels from 1 to {}", what, channel, max_loudspeakers);
  return static_cast<std::size_t>(channel) - 1;
}

void read_speakers(const Json& list, const Reporter& reporter, SpeakerLayout& layout) {
  const std::set<std::string> known{"azimuth",     "elevation", "radius",
                                    "isimaginary", "channel",   "gain"};
  // With room for imaginary ones. The exact count is checked later, for every format.
  if (list.size() > 2 * max_loudspeakers)
    fail("has {} loudspeakers; use at most {}", list.size(), max_loudspeakers);
  bool any_radius = false;
  std::string without_radius;
  for (const Json& entry : list) {
    const std::string of = fmt::format(" of loudspeaker {}", layout.speakers.size() + 1);
    Loudspeaker speaker{number(member(entry, "Azimuth"), "the Azimuth" + of),
                        number(member(entry, "Elevation"), "the Elevation" + of),
                        number(member(entry, "Radius"), "the Radius" + of, 1),
                        number(member(entry, "Gain"), "the Gain" + of, 1), std::nullopt};
    if (!flag(member(entry, "IsImaginary"), "IsImaginary" + of)) {
      speaker.channel = channel_index(member(entry, "Channel"), "the Channel" + of);
      layout.channels = std::max(layout.channels, *speaker.channel + 1);
      if (member(entry, "Radius").is_null()) {
        without_radius += fmt::format("{}, ", layout.speakers.size() + 1);
      } else {
        any_radius = true;
      }
    }
    for (const auto& item : entry.items()) {
      if (!known.contains(lower_case(item.key())))
        reporter.notice(NoticeKind::metadata_ignored,
                        fmt::format("the key \"{}\" is ignored", printable(item.key())));
    }
    layout.speakers.push_back(speaker);
  }
  // The default is harmless only if all have it, since distances set delays and levels.
  if (any_radius && !without_radius.empty()) {
    reporter.notice(NoticeKind::value_assumed,
                    fmt::format("no Radius is given for loudspeaker {}so 1 m is assumed; add it",
                                without_radius));
  }
}

std::string choice(const Json& decoder, const std::string& key,
                   const std::set<std::string>& choices, const char* usual) {
  const Json& value = member(decoder, key);
  std::string text = value.is_string() ? lower_case(value.get<std::string>())
                     : value.is_null() ? usual
                                       : "";
  if (!choices.contains(text)) fail("the decoder's {} is missing or unknown; export it again", key);
  return text;
}

void read_decoder(const Json& given, SpeakerLayout& layout) {
  const Json& rows = member(given, "Matrix");
  const auto shape = rows.is_array() && !rows.empty() && rows[0].size() <= 1024
                         ? field_shape(rows[0].size())
                         : std::nullopt;
  if (!shape || shape->head_locked)
    fail("the decoder's Matrix does not have (order + 1)^2 columns; export it again");
  const Json& routing = member(given, "Routing");
  if (rows.size() > max_loudspeakers ||
      (!routing.is_null() && (!routing.is_array() || routing.size() != rows.size()))) {
    fail(
        "the decoder's Routing does not have one channel for each of up to {} rows; export it "
        "again",
        max_loudspeakers);
  }
  std::vector<std::size_t> channels;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    channels.push_back(routing.is_null() ? row : channel_index(routing[row], "a Routing entry"));
    layout.channels = std::max(layout.channels, channels.back() + 1);
  }
  if (const Json& subwoofer = member(given, "SubwooferChannel");
      subwoofer.is_number() && subwoofer > 0) {
    layout.channels =
        std::max(layout.channels, channel_index(subwoofer, "the SubwooferChannel") + 1);
  }

  StoredDecoder decoder;
  decoder.order = shape->order;
  decoder.gains = Matrix(layout.channels, shape->field_channels());
  const bool n3d = choice(given, "ExpectedInputNormalization", {"n3d", "sn3d"}, "") == "n3d";
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (!rows[row].is_array() || rows[row].size() != decoder.gains.columns)
      fail("row {} of the decoder's Matrix differs in length from row 1; export it again", row + 1);
    for (std::size_t acn = 0; acn < decoder.gains.columns; ++acn) {
      decoder.gains(channels[row], acn) +=
          static_cast<float>(number(rows[row][acn], "a Matrix entry")) /
          (n3d ? n3d_to_sn3d(acn) : 1);
    }
  }
  const std::string weights = choice(given, "Weights", {"none", "maxre", "inphase"}, "none");
  if (weights != "none" && !flag(member(given, "WeightsAlreadyApplied"), "WeightsAlreadyApplied")) {
    decoder.weights =
        weights == "maxre" ? StoredDecoder::Weights::max_re : StoredDecoder::Weights::in_phase;
  }
  layout.decoder = std::move(decoder);
  for (Loudspeaker& speaker : layout.speakers) speaker.gain = 1;  // The matrix has them in it.
}

}  // namespace

SpeakerLayout parse_iem_json(const std::string& text, const Reporter& reporter) {
  const auto document = parse_json(text);
  const Json& root = *document;
  SpeakerLayout layout;
  const Json& speakers = member(member(root, "LoudspeakerLayout"), "Loudspeakers");
  read_speakers(speakers.is_null() ? member(member(root, "GenericLayout"), "Elements") : speakers,
                reporter, layout);
  if (const Json& decoder = member(root, "Decoder"); !decoder.is_null())
    read_decoder(decoder, layout);
  if (layout.speakers.empty() && !layout.decoder)
    fail(
        "has neither LoudspeakerLayout.Loudspeakers nor a Decoder; export it from the IEM "
        "AllRADecoder");
  return layout;
}

}  // namespace periphon::codecs
