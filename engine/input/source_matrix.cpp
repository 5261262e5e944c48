// The half of Source that works out its input matrix: from a file's coded channels to its Content.

#include "codecs/speaker_layout.hpp"
#include "input/source.hpp"
#include "scene/live_scene.hpp"

namespace periphon::engine {
namespace {

/// A field is padded to this order if loudspeakers are placed in it.
constexpr std::size_t least_order_for_speakers = 3;

}  // namespace

void Source::find_shared_speakers(const codecs::Playback& playback) {
  const auto& parts = reader_->description().parts;
  speakers_ = meaning_of(parts.front()).speakers;
  if (playback.kind == codecs::Playback::Kind::loudspeakers)
    speakers_beside_ = parts.front().labels.speakers_after_field;
  for (const codecs::Part& part : parts) {
    if (speakers_.empty() && speakers_beside_.empty()) return;
    const codecs::Meaning meaning = meaning_of(part);
    if (meaning.order || meaning.speakers != speakers_) speakers_.clear();
    if (!meaning.order || meaning.speakers != speakers_beside_) speakers_beside_.clear();
  }
}

codecs::Meaning Source::meaning_of(const codecs::Part& part) const {
  return codecs::interpret(part.to_channels.rows, part.sand_channels, part.labels, overrides_,
                           reporter_);
}

render::Layout Source::layout_of(const codecs::Part& part) const {
  render::Layout layout = own_layout_of(part);
  if (!decoded_ && !part.labels.speakers_after_field.empty() && !first_order_only_)
    layout.order = std::max(layout.order.value_or(0), least_order_for_speakers);
  return layout;
}

render::Layout Source::own_layout_of(const codecs::Part& part) const {
  if (decoded_) return {std::nullopt, part.to_channels.rows};
  const codecs::Meaning meaning = meaning_of(part);
  std::optional<std::size_t> order = meaning.order;
  if (first_order_only_ && order > 1U) order = 1;
  return {meaning.speakers.empty() || order ? order : render::source_order,
          meaning.head_locked ? 2U : 0U};
}

std::optional<std::pair<render::Layout, std::size_t>> Source::sub_layout_of(
    const codecs::Part& part) const {
  render::Layout own = own_layout_of(part);
  if (subs_.upmixed && own.order == 1U)
    return std::pair(subs_.layouts.back(), channels() - subs_.layouts.back().channels());
  own.order = std::min(own.order, layout_.order);
  std::size_t first = channels() - subs_.channels();
  for (const render::Layout& sub : subs_.layouts) {
    if (sub == own) return std::pair(sub, first);
    first += sub.channels();
  }
  return std::nullopt;
}

codecs::Matrix Source::channel_matrix(const codecs::Part& part) const {
  if (scene_) return codecs::Matrix::identity(channels());
  const codecs::Meaning meaning = decoded_ ? codecs::Meaning{} : meaning_of(part);
  const codecs::Matrix scene =
      decoded_ ? codecs::Matrix::identity(part.to_channels.rows) : meaning.from_channels;
  const std::size_t locked = decoded_ ? scene.rows : meaning.head_locked ? 2 : 0;
  // Only a later link of a pipe can differ from the speakers that were fixed.
  const bool fits = speakers_.empty() ? layout_.order.has_value() : meaning.speakers == speakers_;
  const std::size_t placed = scene.rows - locked;
  if (locked > layout_.head_locked_channels || (placed > 0 && !fits)) {
    notices_.say(NoticeCode::channels_left_out,
                 "it has channels that the output lacks, as earlier audio fixed the output's "
                 "channels; they are left out");
  }

  const auto sub = sub_layout_of(part);
  const render::Layout own = sub ? sub->first : layout_;
  const std::size_t kept = first_order_only_ && speakers_.empty()
                               ? std::min<std::size_t>(4, placed_channels())
                               : placed_channels();
  const std::size_t field = placed - meaning.speakers.size();
  const bool mixed = field > 0 && field < placed;  // Then only the field has a lower order.
  const std::size_t speaker_order = (mixed ? layout_ : own).order.value_or(0);
  codecs::Matrix fit(channels(), scene.rows);
  for (std::size_t index = 0; index < placed && fits; ++index) {
    if (index < field || !speakers_.empty()) {
      if (index < kept) fit(index, index) = 1;
      continue;
    }
    if (!speakers_beside_.empty()) {
      fit(layout_.channels() + index - field, index) = 1;
      continue;
    }
    const codecs::Speaker& speaker = meaning.speakers[index - field];
    const auto order = static_cast<unsigned>(speaker.low_frequency ? 0 : speaker_order);
    const auto gains = source_gains(order, speaker.azimuth_degrees, speaker.elevation_degrees);
    for (std::size_t acn = 0; acn < gains.size(); ++acn) fit(acn, index) = gains[acn];
  }
  for (std::size_t index = 0; index < std::min(locked, layout_.head_locked_channels); ++index) {
    fit(placed_channels() + index, placed + index) = 1;
  }
  for (std::size_t row = 0; sub && row < own.channels(); ++row) {
    const std::size_t in_whole = own.channel_in(layout_, row);
    for (std::size_t column = 0; column < (mixed ? field : fit.columns); ++column)
      fit(sub->second + row, column) = fit(in_whole, column);
  }
  return fit * scene;
}

codecs::Matrix Source::input_matrix(const codecs::Part& part) const {
  if (scene_ && !scene_->model().media.empty()) return channel_matrix(part);
  return channel_matrix(part) * part.to_channels;
}

Content Source::content() const {
  if (scene_)
    return {.layout = layout_,
            .levels = levels_,
            .name = name_,
            .scene = scene_,
            .scene_channels = channels()};
  const codecs::Part& part = reader_->description().parts.front();
  Content content{layout_, speakers_,        {},   speakers_.empty() ? layout_.field_channels() : 0,
                  levels_, sample_rate_hz(), name_};
  content.link_layouts = link_layouts_;
  content.speakers_beside = speakers_beside_;
  content.subs = subs_;
  const codecs::Matrix matrix = channel_matrix(part);
  for (std::size_t row = 0; row < matrix.rows - subs_.channels(); ++row) {
    const auto gains = std::span(matrix.gains).subspan(row * matrix.columns, matrix.columns);
    const auto strongest =
        std::ranges::max_element(gains, {}, [](float gain) { return std::abs(gain); });
    content.file_channels.push_back(
        *strongest != 0 ? std::optional(static_cast<std::size_t>(strongest - gains.begin()))
                        : std::nullopt);
  }
  content.file_channels.resize(matrix.rows);
  if (decoded_ && part.labels.speakers.size() + part.sand_channels == matrix.rows &&
      matrix.rows == part.to_channels.rows) {
    content.speakers = part.labels.speakers;
    content.layout.head_locked_channels = part.sand_channels;
  } else if (const auto shape = codecs::field_shape(matrix.rows - part.sand_channels);
             decoded_ && shape && shape->order > 0) {
    content.field_channels = shape->field_channels();
  }
  return content;
}

/// A pipe's layout is fixed by its first link.
void Source::say_how_link_is_fitted(const codecs::Part& part) const {
  const auto own = layout_of(part).order;
  if (own > layout_.order) {
    notices_.say(NoticeCode::order_reduced,
                 "a later link of its chain has a higher order than the first, and is reduced to "
                 "it; a file, unlike a pipe, would play at its full order");
  } else if (own && own < std::min(layout_.order, link_layouts_.front().order) &&
             !sub_layout_of(part)) {
    notices_.say(NoticeCode::value_assumed,
                 "a later link of its chain has a lower order than the first, and is padded to it, "
                 "which sounds duller; a file, unlike a pipe, plays each link at its own order");
  }
}

}  // namespace periphon::engine
