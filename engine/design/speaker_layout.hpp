#pragma once

#include "base/notice_sink.hpp"
#include "codecs/speaker_layout.hpp"
#include "periphon/error.hpp"
#include "render/speaker_decoder.hpp"

namespace periphon::engine {

/// Throws UsageError if it is no preset and does not look like a file.
void check_layout_name(const std::string& name);

/// A preset, or else a file. Throws InputError.
codecs::SpeakerLayout find_layout(const std::string& name, const NoticeSink& notices);

/// One for each channel, as panner_over takes them. Empty if the layout brings its own decoder,
/// through which everything must then go.
std::vector<codecs::Speaker> speakers_by_channel(const codecs::SpeakerLayout& layout);

/// How to feed a layout from a field of at most `order`, or from the head-locked pair alone.
render::SpeakerPlan plan_speaker_layout(const codecs::SpeakerLayout& layout,
                                        std::optional<std::size_t> order,
                                        std::size_t sample_rate_hz);
/// The same through that decoder, which has a row for each channel.
render::SpeakerPlan plan_speaker_layout(const codecs::SpeakerLayout& layout,
                                        const render::FieldGains& decoder,
                                        std::size_t sample_rate_hz);

}  // namespace periphon::engine
