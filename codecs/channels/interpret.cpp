#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "channels/channel_names.hpp"
#include "channels/conventions.hpp"
#include "codecs/labels.hpp"
#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

/// What one piece of evidence makes of the channels.
struct Reading {
  Meaning meaning;
  std::string title;       ///< Such as "FuMa".
  std::string doubt = {};  ///< The notice to give if it is taken, when it is a guess.
  std::vector<std::size_t> left_out = {};
};

Reading reading_as(Convention convention, std::size_t channels, std::string evidence) {
  Reading reading{convention_meaning(convention, channels), std::string(title_of(convention))};
  reading.meaning.evidence = std::move(evidence);
  return reading;
}

Reading extended_reading(std::size_t channels, const Labels& labels, const Matrix& adaptor) {
  Reading reading = reading_as(Convention::ambix, adaptor.rows, labels.evidence);
  const bool pair = channels == adaptor.columns + 2;
  reading.meaning.from_channels = Matrix(adaptor.rows, pair ? adaptor.columns : channels);
  reading.meaning.from_channels.place(adaptor, 0, 0);
  if (pair) add_head_locked(reading.meaning, 2);
  for (std::size_t channel = adaptor.columns; !pair && channel < channels; ++channel)
    reading.left_out.push_back(channel);
  return reading;
}

Reading speaker_reading(std::size_t channels, const Labels& labels) {
  Reading reading{{}, "loudspeakers"};
  reading.meaning.convention = "loudspeakers";
  reading.meaning.speakers = labels.speakers;
  reading.meaning.from_channels = Matrix::identity(channels);
  reading.meaning.evidence = labels.evidence;
  if (labels.clues.youtube == Clues::Likeness::perhaps) {
    reading.doubt = advise(
        "played as 5.1, as {} says, though its LFE and a rear channel are silent; if it is "
        "first-order ambisonics from YouTube, give --input-format youtube",
        labels.evidence);
  } else if (channels > 3 && field_shape(channels) && !labels.deliberate) {
    reading.doubt = advise(
        "played as {} loudspeakers, as {} says; if it is really ambisonic, give --input-format "
        "ambix",
        channels, labels.evidence);
    if (labels.clues.youtube == Clues::Likeness::not_heard)
      reading.doubt += ", or youtube for a download from YouTube";
  }
  return reading;
}

/// The file's own layout, or else the usual one for the count, in WAVE order.
Reading declared_speaker_reading(std::size_t channels, Labels labels) {
  if (labels.speakers.empty()) {
    const std::uint64_t mask = channels == 10   ? 0x2D03F
                               : channels == 12 ? 0x2D63F
                                                : xiph_mask(channels);
    if (mask == 0)
      fail(
          "its {} channels have no labels, and no usual layout has that many; give 1 to 8, 10 or "
          "12 channels, or use --to decoded",
          channels);
    labels.speakers = speakers_of_mask(mask);
  }
  labels.evidence = advise("--input-format");
  Reading reading = speaker_reading(channels, labels);
  reading.doubt.clear();
  return reading;
}

std::optional<Reading> named_reading(const ChannelNames& channels) {
  constexpr std::size_t most_shown = 6;
  std::vector<std::string> shown;
  for (const std::string& name : channels.names) {
    if (shown.size() < most_shown)
      shown.push_back(name.empty() ? "?" : printable(name.substr(0, 20)));
  }
  const std::string evidence = fmt::format("{} ({}{})", channels.evidence, fmt::join(shown, ", "),
                                           channels.names.size() > most_shown ? "..." : "");
  if (auto field = find_named_field(channels)) {
    Reading reading{std::move(field->meaning), std::string(title_of(field->convention)), "",
                    std::move(field->left_out)};
    reading.meaning.evidence = evidence;
    if (!channels.doubt.empty() && field->convention != Convention::a_format)
      reading.doubt = advise("taken as {} from {}, {}; --input-format overrides this",
                             reading.title, evidence, channels.doubt);
    if (field->weights_guessed)
      reading.doubt = advise(
          "{} are in neither ambiX's order nor FuMa's, so ambiX's weights are assumed; "
          "--input-format with --channel-map overrides this",
          evidence);
    return reading;
  }
  std::vector<std::string> words;
  for (const std::string& name : channels.names) words.push_back(last_word(name));
  Labels speakers = labels_from_speaker_names(words, evidence, true);

  if (speakers.speakers.empty()) return std::nullopt;
  return speaker_reading(words.size(), speakers);
}

Reading counted_reading(std::size_t channels, const Clues& clues) {
  Reading reading;
  if (channels <= 2) {
    reading.meaning.convention = channels == 1 ? "mono" : "stereo";
    add_head_locked(reading.meaning, channels);
  } else if (channels > 3 && field_shape(channels)) {
    reading.meaning = convention_meaning(Convention::ambix, channels);
    reading.doubt = advise(
        "{}, so its {} channels are taken as ambiX{}; --input-format overrides this",
        clues.amb_extension ? "too many channels for the FuMa that .amb means" : "not tagged",
        channels, reading.meaning.head_locked ? " with head-locked stereo" : "");
  } else {
    fail(
        "its {} channels have no labels and cannot be an ambisonic field, which has {}; "
        "try --input-format loudspeakers, fuma for a mixed order, or --to decoded",
        channels, ambisonic_counts);
  }
  reading.meaning.evidence = "the channel count";
  return reading;
}

std::vector<Reading> readings_of_clues(std::size_t channels, const Clues& clues) {
  std::vector<Reading> readings;
  for (const ChannelNames& names : clues.names) {
    if (auto reading = names.names.size() == channels ? named_reading(names) : std::nullopt)
      readings.push_back(std::move(*reading));
  }
  if (clues.amb_extension && channels > 2 && !fuma_letters(channels).empty()) {
    readings.push_back(reading_as(Convention::fuma, channels, "its name's ending, .amb"));
    readings.back().doubt = advise(
        "not tagged, but its name ends in .amb, so it is taken as FuMa; --input-format overrides "
        "this");
  }
  return readings;
}

/// Strongest first. A channel map from the user was written for the file as its label and channel
/// count describe it, so it turns the clues off.
std::vector<Reading> readings_of(std::size_t channels, const Labels& labels,
                                 const Overrides& overrides) {
  const bool mapped = !overrides.channel_map.empty();
  std::vector<Reading> readings = readings_of_clues(channels, mapped ? Clues{} : labels.clues);
  const auto stated = overrides.convention ? overrides.convention : labels.convention;
  // "A-format" leaves the capsules' order open, and their names settle it.
  if (stated == Convention::a_format && !readings.empty() &&
      readings.front().meaning.convention == "a-format") {
    readings.resize(1);
  } else if (overrides.convention == Convention::loudspeakers) {
    readings = {declared_speaker_reading(channels, labels)};
  } else if (overrides.convention) {
    readings = {reading_as(*overrides.convention, channels, advise("--input-format"))};
  } else if (labels.adaptor) {
    readings = {extended_reading(channels, labels, *labels.adaptor)};
  } else if (stated) {
    readings.insert(readings.begin(), reading_as(*stated, channels, labels.evidence));
  } else if (labels.clues.youtube == Clues::Likeness::like && readings.empty() && !mapped) {
    readings = {reading_as(Convention::youtube, channels, "its silent channels and its levels")};
    readings.back().doubt = advise(
        "labelled as 5.1, but its silent channels and its levels are those of YouTube's "
        "first-order ambisonics, so it is played as that, as with --input-format youtube; "
        "--input-format loudspeakers keeps it 5.1");
  } else if (!labels.speakers.empty()) {
    readings.insert(labels.deliberate ? readings.begin() : readings.end(),
                    speaker_reading(channels, labels));
  } else if (readings.empty()) {
    readings = {counted_reading(channels, labels.clues)};
  }
  return readings;
}

/// Names and masks put the same loudspeaker at slightly different angles.
bool readings_agree(const Meaning& a, const Meaning& b) {
  const auto near = [](const Speaker& one, const Speaker& other) {
    return degrees_apart(one, other) < 46;
  };
  return a.from_channels.gains == b.from_channels.gains &&
         std::ranges::equal(a.speakers, b.speakers, near);
}

void report_choice(const std::vector<Reading>& readings, const Reporter& reporter) {
  const Reading& taken = readings.front();
  const auto other = std::ranges::find_if(readings, [&](const Reading& reading) {
    return !readings_agree(taken.meaning, reading.meaning);
  });
  if (other != readings.end()) {
    reporter.notice(
        NoticeKind::format_assumed,
        advise("taken as {} from {}, and not as {} from {}; --input-format overrides this",
               taken.title, taken.meaning.evidence, other->title, other->meaning.evidence));
  } else if (!taken.doubt.empty()) {
    reporter.notice(NoticeKind::format_assumed, taken.doubt);
  }
  if (!taken.left_out.empty())
    reporter.notice(NoticeKind::channels_left_out,
                    advise("{} non-ambisonic channels are not played; --to decoded has them",
                           taken.left_out.size()));
}

Matrix permutation(const std::vector<std::size_t>& map, std::size_t channels) {
  Matrix matrix(channels, channels);
  bool valid = map.size() == channels;
  for (std::size_t channel = 0; valid && channel < channels; ++channel) {
    valid = map[channel] < channels && std::count(map.begin(), map.end(), map[channel]) == 1;
    if (valid) matrix(map[channel], channel) = 1;
  }
  if (!valid) {
    fail("the channel map does not fit its {} channels; give --channel-map each of 0 to {} once",
         channels, channels - 1);
  }
  return matrix;
}

void report_a_format(const Clues& clues, const Reporter& reporter) {
  reporter.notice(NoticeKind::value_assumed,
                  "its A-format is converted as if the capsules were ideal cardioids, with no "
                  "capsule calibration; the microphone maker's converter is more exact");
  if (const std::string& position = clues.microphone_position;
      !position.empty() && lower_case(position) != "upright")
    reporter.notice(NoticeKind::not_rendered,
                    advise("its microphone's position was \"{}\", but it is played as if "
                           "upright; turn it with --pitch or --roll",
                           printable(position)));
}

/// Vorbis orders 3 and 5 to 8 channels as loudspeakers, and only some writers follow that.
void restore_written_order(Meaning& meaning, const Clues& clues, const Reporter& reporter) {
  const std::size_t channels = meaning.from_channels.columns;
  if (clues.written_order.size() == channels)
    meaning.from_channels = meaning.from_channels * permutation(clues.written_order, channels);
  if (clues.order_in_doubt)
    reporter.notice(
        NoticeKind::format_assumed,
        advise("writers of Vorbis differ in their channel order, and that of {} is "
               "assumed; --channel-map overrides this",
               clues.written_order.empty() ? "oggenc and FFmpeg" : "SoX and libsndfile"));
}

void report_low_passed(const Meaning& meaning, std::size_t channel, const Reporter& reporter) {
  const Matrix& matrix = meaning.from_channels;
  if (channel >= matrix.columns || !matrix.used_columns()[channel]) return;
  const bool head_locked = meaning.head_locked && (matrix(matrix.rows - 2, channel) != 0 ||
                                                   matrix(matrix.rows - 1, channel) != 0);
  reporter.notice(NoticeKind::lossy_channel,
                  fmt::format("channel {} was encoded as an LFE, which removed all but its bass, "
                              "so {}; encode it again as Opus family 2 or PCM",
                              channel + 1,
                              head_locked ? "one side of its head-locked stereo is dull"
                                          : "directions will be wrong"));
}

/// The channels before them are a whole field, so they hold no pair.
void add_speakers(Meaning& meaning, const std::vector<Speaker>& speakers) {
  const Matrix before = meaning.from_channels;
  meaning.from_channels = Matrix(before.rows + speakers.size(), before.columns + speakers.size());
  meaning.from_channels.place(before, 0, 0);
  meaning.from_channels.place(Matrix::identity(speakers.size()), before.rows, before.columns);
  meaning.speakers.insert(meaning.speakers.end(), speakers.begin(), speakers.end());
}

}  // namespace

Meaning interpret(std::size_t channels, std::size_t sand_channels, const Labels& labels,
                  const Overrides& overrides, const Reporter& reporter) {
  if (!labels.fault.empty() && !overrides.convention) throw FileError(labels.fault);
  channels -= sand_channels + labels.speakers_after_field.size();
  const std::vector<Reading> readings = readings_of(channels, labels, overrides);
  report_choice(readings, reporter);
  Meaning meaning = readings.front().meaning;
  if (meaning.convention == "a-format") report_a_format(labels.clues, reporter);

  const auto& map = overrides.channel_map.empty() ? labels.channel_map : overrides.channel_map;
  if (!map.empty()) {
    meaning.from_channels = meaning.from_channels * permutation(map, channels);
  } else if (meaning.order && meaning.convention != "youtube") {
    restore_written_order(meaning, labels.clues, reporter);
  }
  if (meaning.order && labels.low_passed_channel)
    report_low_passed(meaning, *labels.low_passed_channel, reporter);
  if (!labels.speakers_after_field.empty()) add_speakers(meaning, labels.speakers_after_field);
  if (sand_channels > 0) add_head_locked(meaning, sand_channels);
  return meaning;
}

}  // namespace periphon::codecs
