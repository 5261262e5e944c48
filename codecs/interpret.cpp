#include <algorithm>
#include <cmath>
#include <string_view>

#include "codecs/labels.hpp"

namespace periphon::codecs {
namespace {

constexpr std::string_view ambisonic_counts =
    "4, 9, 16, 25... channels, or 2 more with head-locked stereo";

constexpr std::string_view by_acn = "WYZXVTRSUQOMKLNP";

/// The Furse-Malham components that each channel count stands for.
std::string_view fuma_letters(std::size_t channels) {
  for (const std::string_view letters :
       {"W", "WXY", "WXYZ", "WXYUV", "WXYZUV", "WXYUVPQ", "WXYZUVPQ", "WXYZRSTUV", "WXYZRSTUVPQ",
        "WXYZRSTUVKLMNOPQ"}) {
    if (letters.size() == channels) return letters;
  }
  fail("{} channels cannot be FuMa, which has 1, 3 to 9, 11 or 16; try --input-format ambix",
       channels);
}

Meaning fuma_meaning(std::size_t channels) {
  const std::string_view letters = fuma_letters(channels);
  Meaning meaning;
  meaning.convention = "fuma";
  const auto order =
      static_cast<std::size_t>(std::sqrt(static_cast<double>(by_acn.find(letters.back()))));
  meaning.order = order;
  meaning.from_channels = Matrix((order + 1) * (order + 1), channels);
  for (std::size_t channel = 0; channel < channels; ++channel) {
    const std::size_t acn = by_acn.find(letters[channel]);
    meaning.from_channels(acn, channel) = fuma_to_sn3d(acn);
  }
  return meaning;
}

Meaning acn_meaning(std::size_t channels, Convention convention) {
  const auto shape = field_shape(channels);
  if (!shape) {
    fail(
        "{} channels cannot be an ambisonic field, which has {}; check the export, or try "
        "--input-format fuma for a mixed order",
        channels, ambisonic_counts);
  }
  Meaning meaning;
  meaning.convention = convention == Convention::n3d ? "n3d" : "ambix";
  meaning.order = shape->order;
  meaning.head_locked = shape->head_locked;
  meaning.from_channels = Matrix::identity(channels);
  for (std::size_t acn = 0; convention == Convention::n3d && acn < shape->field_channels(); ++acn) {
    meaning.from_channels(acn, acn) = n3d_to_sn3d(acn);
  }
  return meaning;
}

Meaning extended_meaning(std::size_t channels, const Matrix& adaptor, const Reporter& reporter) {
  const std::size_t extra = channels - adaptor.columns;
  if (extra != 0 && extra != 2) {
    reporter.notice(
        NoticeKind::channels_left_out,
        fmt::format("{} non-ambisonic channels are not played; --to decoded has them", extra));
  }
  Meaning meaning = acn_meaning(adaptor.rows + (extra == 2 ? 2 : 0), Convention::ambix);
  meaning.from_channels = Matrix(meaning.from_channels.rows, channels);
  meaning.from_channels.place(adaptor, 0, 0);
  if (extra == 2) meaning.from_channels.place(Matrix::identity(2), adaptor.rows, adaptor.columns);
  return meaning;
}

Matrix to_pair(std::size_t channels) {
  Matrix matrix(2, channels);
  matrix(0, 0) = matrix(1, channels - 1) = 1;
  return matrix;
}

Meaning unlabelled_meaning(std::size_t channels, const Reporter& reporter) {
  Meaning meaning;
  if (channels <= 2) {
    meaning.convention = channels == 1 ? "mono" : "stereo";
    meaning.head_locked = true;
    meaning.from_channels = to_pair(channels);
  } else if (channels > 3 && field_shape(channels)) {
    meaning = acn_meaning(channels, Convention::ambix);
    reporter.notice(NoticeKind::format_assumed,
                    fmt::format("not tagged, so its {} channels are taken as ambiX{}; "
                                "--input-format overrides this",
                                channels, meaning.head_locked ? " with head-locked stereo" : ""));
  } else {
    fail(
        "its {} channels have no labels and cannot be an ambisonic field, which has {}; "
        "try --input-format fuma for a mixed order, or --to decoded",
        channels, ambisonic_counts);
  }
  meaning.evidence = "the channel count";
  return meaning;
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

void add_sand_track(Meaning& meaning, std::size_t sand_channels) {
  const Matrix main = meaning.from_channels;
  meaning.from_channels =
      Matrix(main.rows + (meaning.head_locked ? 0 : 2), main.columns + sand_channels);
  meaning.from_channels.place(main, 0, 0);
  meaning.from_channels.place(to_pair(sand_channels), meaning.from_channels.rows - 2, main.columns);
  meaning.head_locked = true;
}

}  // namespace

float n3d_to_sn3d(std::size_t acn) {
  return 1 / std::sqrt(2 * std::floor(std::sqrt(static_cast<float>(acn))) + 1);
}

float fuma_to_sn3d(std::size_t acn) {
  const char letter = by_acn.at(acn);
  const auto among = [letter](std::string_view group) {
    return group.find(letter) != std::string_view::npos;
  };
  if (letter == 'W') return std::sqrt(2.0F);
  if (among("STUV")) return std::sqrt(3.0F) / 2;
  if (among("LM")) return std::sqrt(32.0F / 45);
  if (among("NO")) return std::sqrt(5.0F) / 3;
  if (among("PQ")) return std::sqrt(5.0F / 8);
  return 1;
}

Meaning interpret(std::size_t channels, std::size_t sand_channels, const Labels& labels,
                  const Overrides& overrides, const Reporter& reporter) {
  if (!labels.fault.empty() && !overrides.convention) throw FileError(labels.fault);
  channels -= sand_channels;
  const auto convention = overrides.convention ? overrides.convention : labels.convention;
  Meaning meaning;
  if (labels.adaptor && !overrides.convention) {
    meaning = extended_meaning(channels, *labels.adaptor, reporter);
  } else if (convention) {
    meaning = *convention == Convention::fuma ? fuma_meaning(channels)
                                              : acn_meaning(channels, *convention);
  } else if (!labels.speakers.empty()) {
    meaning.convention = "loudspeakers";
    meaning.speakers = labels.speakers;
    meaning.from_channels = Matrix::identity(channels);
    if (channels > 3 && field_shape(channels) && !labels.deliberate) {
      reporter.notice(NoticeKind::format_assumed,
                      fmt::format("played as {} loudspeakers, as {} says; if it is really "
                                  "ambisonic, give --input-format ambix",
                                  channels, labels.evidence));
    }
  } else {
    meaning = unlabelled_meaning(channels, reporter);
  }
  if (meaning.evidence.empty())
    meaning.evidence = overrides.convention ? "--input-format" : labels.evidence;

  const auto& map = overrides.channel_map.empty() ? labels.channel_map : overrides.channel_map;
  if (!map.empty()) meaning.from_channels = meaning.from_channels * permutation(map, channels);
  if (meaning.order && labels.low_passed_channel) {
    reporter.notice(NoticeKind::lossy_channel,
                    fmt::format("channel {} was encoded as an LFE, which removed all but its bass, "
                                "so directions will be "
                                "wrong; encode it again as Opus family 2 or PCM",
                                *labels.low_passed_channel + 1));
  }
  if (sand_channels > 0) add_sand_track(meaning, sand_channels);
  return meaning;
}

}  // namespace periphon::codecs
