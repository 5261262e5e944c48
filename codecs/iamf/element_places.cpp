#include <cmath>
#include <numbers>

#include "iamf/channel_layouts.hpp"
#include "iamf/played_mix.hpp"

namespace periphon::codecs::iamf {
namespace {

constexpr const char* evidence = "its IAMF audio elements";

bool goes_to_pair(const PlayedElement& played, const Playback& playback, bool field_and_stereo) {
  if (played.element.to_field) return false;
  const Layer& layer = played.heard_layer();
  if (layer.layout == binaural_layout) return true;
  if (playback.kind != Playback::Kind::loudspeakers) return !played.world_locked;
  // Loudspeakers ignore the headphone mode. A field with stereo is mixed as it is in Opus.
  return field_and_stereo;
}

/// Into the left and the right, as ITU-R BS.2127 maps these loudspeakers to 0+2+0.
std::array<float, 2> stereo_gains(const Speaker& speaker) {
  constexpr float half_power = std::numbers::sqrt2_v<float> / 2;
  if (speaker.low_frequency) return {0, 0};
  if (speaker.azimuth_degrees == 0) return {half_power, half_power};
  const float gain = std::abs(speaker.azimuth_degrees) <= 60 ? 1 : half_power;
  return {speaker.azimuth_degrees > 0 ? gain : 0, speaker.azimuth_degrees < 0 ? gain : 0};
}

/// Each element's own channels in turn, unmixed.
Part side_by_side(const std::vector<PlayedElement>& elements, std::size_t coded_channels) {
  std::vector<Matrix> blocks;
  std::size_t rows = 0;
  for (const PlayedElement& played : elements) {
    blocks.push_back(played.element.to_field.value_or(Matrix::identity(played.channels())));
    rows += blocks.back().rows;
  }
  if (rows > max_channels)
    fail("its elements have {} channels, and the limit is {}; export fewer", rows, max_channels);
  Part part;
  part.to_channels = Matrix(rows, coded_channels);
  for (std::size_t row = 0, column = 0; const Matrix& block : blocks) {
    part.to_channels.place(block, row, column);
    row += block.rows;
    column += block.columns;
  }
  if (elements.size() == 1 && !elements.front().element.to_field) {
    const ChannelLayout layout = layout_of(elements.front().heard_layer());
    part.labels.speakers = layout.speakers;
    part.labels.wave_mask = layout.wave_mask;
    part.labels.deliberate = true;
  }
  return part;
}

}  // namespace

Part place_elements(const std::vector<PlayedElement>& elements, const Playback& playback) {
  std::size_t coded_channels = 0;
  std::size_t field = 0;
  for (const PlayedElement& played : elements) {
    coded_channels += played.channels();
    if (played.element.to_field) field = std::max(field, played.element.to_field->rows);
  }
  if (playback.kind == Playback::Kind::decoded) return side_by_side(elements, coded_channels);

  const bool field_and_stereo =
      field > 0 && std::ranges::all_of(elements, [](const PlayedElement& played) {
        return played.element.to_field ||
               layout_of(played.heard_layer()).counts == SpeakerCounts{2};
      });
  std::vector<Speaker> speakers;
  std::uint32_t wave_mask = 0;
  std::size_t pair = 0;
  for (const PlayedElement& played : elements) {
    if (goes_to_pair(played, playback, field_and_stereo)) {
      pair = 2;
    } else if (!played.element.to_field) {
      const ChannelLayout layout = layout_of(played.heard_layer());
      for (const Speaker& speaker : layout.speakers) {
        if (std::ranges::count(speakers, speaker) == 0) speakers.push_back(speaker);
      }
      wave_mask = speakers == layout.speakers ? layout.wave_mask : 0;
    }
  }

  Part part;
  Matrix& matrix = part.to_channels = Matrix(field + speakers.size() + pair, coded_channels);
  for (std::size_t column = 0; const PlayedElement& played : elements) {
    if (played.element.to_field) {
      matrix.place(*played.element.to_field, 0, column);
      column += played.channels();
      continue;
    }
    const bool locked = goes_to_pair(played, playback, field_and_stereo);
    for (const Speaker& speaker : layout_of(played.heard_layer()).speakers) {
      if (locked) {
        for (const std::size_t side : {0U, 1U})
          matrix(matrix.rows - 2 + side, column) = stereo_gains(speaker)[side];
      } else {
        const auto place = std::ranges::find(speakers, speaker) - speakers.begin();
        matrix(field + static_cast<std::size_t>(place), column) = 1;
      }
      ++column;
    }
  }
  part.sand_channels = matrix.rows > pair ? pair : 0;
  if (field > 0) {
    part.labels = ambisonic_labels(Convention::ambix, evidence);
    part.labels.speakers_after_field = std::move(speakers);
  } else {
    part.labels.speakers = std::move(speakers);
    part.labels.wave_mask = pair == 0 ? wave_mask : 0;
    part.labels.evidence = evidence;
    part.labels.deliberate = true;
  }
  return part;
}

}  // namespace periphon::codecs::iamf
