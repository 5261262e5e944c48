#pragma once

#include <optional>

#include "render/harmonics.hpp"

namespace periphon::render {

/// Loudspeaker tracks and objects become sources in a field of this order.
inline constexpr std::size_t source_order = 5;

/// What is rendered: an ACN/SN3D field, then the head-locked channels, then any loudspeaker feeds
/// or reverb feeds.
struct Layout {
  std::optional<std::size_t> order;      ///< Empty when there is no field.
  std::size_t head_locked_channels = 0;  ///< 0 or 2; any number for Target::field.
  std::size_t speaker_channels = 0;      ///< 0, or one for each output.
  std::size_t reverb_feeds = 0;          ///< Only for Target::binaural.
  bool adm_decoder = false;  ///< On loudspeakers, its field takes ITU-R BS.2127's decoder.

  std::size_t field_channels() const { return order ? channels_of_order(*order) : 0; }
  std::size_t channels() const {
    return field_channels() + head_locked_channels + speaker_channels + reverb_feeds;
  }
  /// Where one of its field's or its pair's channels lies in a layout that holds it.
  std::size_t channel_in(const Layout& whole, std::size_t channel) const {
    return channel < field_channels() ? channel
                                      : channel - field_channels() + whole.field_channels();
  }
  bool operator==(const Layout&) const = default;
};

}  // namespace periphon::render
