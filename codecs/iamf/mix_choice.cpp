#include <fmt/ranges.h>

#include <set>
#include <tuple>

#include "iamf/layer_downmix.hpp"
#include "iamf/played_mix.hpp"
#include "iamf/substream_decoders.hpp"

namespace periphon::codecs::iamf {
namespace {

/// Throws FileError for a mix that cannot be played.
void check_mix(const Descriptors& all, const Mix& mix) {
  if (!mix.fault.empty()) throw FileError(mix.fault);
  std::set<std::uint32_t> substreams;
  std::set<std::pair<std::string, std::uint32_t>> codecs;
  for (const MixElement& mixed : mix.elements) {
    const auto found = all.elements.find(mixed.id);
    if (found == all.elements.end()) fail_malformed("its audio element {} is missing", mixed.id);
    const AudioElement& element = found->second;
    if (!element.fault.empty()) throw FileError(element.fault);
    const auto config = all.codecs.find(element.codec_id);
    if (config == all.codecs.end())
      fail_malformed("its codec configuration {} is missing", element.codec_id);
    if (codec_title(config->second).empty())
      fail_later_version(fmt::format("the codec '{}'", printable(config->second.codec)));
    // FFmpeg writes one for each element, against the text. They play together if they are alike.
    codecs.emplace(config->second.codec, config->second.frame_size);
    for (const std::uint32_t id : element.substream_ids) {
      if (!substreams.insert(id).second) fail_malformed("it uses substream {} twice", id);
    }
  }
  if (codecs.size() > 1) fail_later_version("two codecs or frame sizes");
  if (substreams.size() > max_substreams)
    fail("it has {} substreams, and the limit is {}; export fewer", substreams.size(),
         max_substreams);
}

std::string element_in_words(const AudioElement& element, bool world_locked) {
  if (element.to_field)
    return fmt::format("order {} ambisonics",
                       field_shape(element.to_field->rows).value_or(FieldShape{}).order);
  std::vector<std::string> names;
  names.reserve(element.layers.size());
  for (const Layer& layer : element.layers) names.push_back(layout_of(layer).name);
  const bool turns = world_locked && element.layers.front().layout != binaural_layout;
  return fmt::format("{}{}, {}", names.size() > 1 ? "layers " : "", fmt::join(names, " / "),
                     turns ? "fixed in the room" : "head-locked");
}

MixSummary summarise(const Descriptors& all, const Mix& mix) {
  MixSummary summary;
  summary.id = mix.id;
  summary.labels = mix.labels;
  for (const MeasuredLayout& layout : mix.layouts)
    summary.loudness.push_back(
        {layout.name, layout.integrated_lkfs, layout.sample_peak_db, layout.true_peak_db});
  try {
    check_mix(all, mix);
    for (const MixElement& mixed : mix.elements)
      summary.elements.push_back(element_in_words(all.elements.at(mixed.id), mixed.world_locked));
  } catch (const FileError& error) {
    summary.fault = error.what();
  }
  return summary;
}

std::size_t total(const SpeakerCounts& counts) {
  return counts.middle + counts.upper + counts.lower;
}

bool is_output(const MeasuredLayout& layout, const Playback& playback) {
  return playback.kind == Playback::Kind::loudspeakers
             ? !layout.is_binaural() && layout.speakers == playback.speakers
             : layout.is_binaural();
}

/// A larger mix is meant for a later version's players, though we can play it.
bool fits_a_profile(const Descriptors& all, const Mix& mix) {
  constexpr std::size_t most_channels = 28;
  std::size_t channels = 0;
  for (const MixElement& mixed : mix.elements) {
    const AudioElement& element = all.elements.at(mixed.id);
    channels += element.to_field ? element.to_field->columns
                                 : layout_of(element.layers.back()).speakers.size();
  }
  return channels <= most_channels;
}

/// Higher is better. Of the mixes that suit the output, the first is taken.
std::pair<int, std::size_t> suitability(const Descriptors& all, const Mix& mix,
                                        const Playback& playback) {
  const bool binaural = std::ranges::any_of(mix.elements, [&](const MixElement& mixed) {
    const std::vector<Layer>& layers = all.elements.at(mixed.id).layers;
    return !layers.empty() && layers.front().layout == binaural_layout;
  });
  if (binaural && playback.kind != Playback::Kind::loudspeakers) return {2, 0};
  std::size_t largest = 0;
  for (const MeasuredLayout& layout : mix.layouts) {
    if (is_output(layout, playback)) return {1, 0};
    largest = std::max(largest, total(layout.speakers));
  }
  return {0, largest};
}

/// The output's own layout. Failing that, stereo for headphones and the largest for loudspeakers.
LevelMetadata levels_of(const Mix& mix, const Playback& playback) {
  using Measurement = LoudnessMeasurement;
  const auto best = std::ranges::max_element(mix.layouts, {}, [&](const MeasuredLayout& layout) {
    const bool stands_in =
        playback.kind != Playback::Kind::loudspeakers && layout.speakers == SpeakerCounts{2};
    return std::tuple(layout.integrated_lkfs || layout.dialogue_lkfs, is_output(layout, playback),
                      stands_in, total(layout.speakers));
  });
  LevelMetadata levels;
  if (best == mix.layouts.end()) return levels;
  LoudnessEntry entry;
  entry.form = "IAMF, on " + best->name;
  const auto add = [&](Measurement::Method method, std::optional<double> lkfs) {
    if (lkfs) entry.measurements.push_back({method, *lkfs, Measurement::System::bs1770});
  };
  entry.sample_peak_db = best->sample_peak_db;
  entry.true_peak_db = best->true_peak_db;
  add(Measurement::Method::programme, best->integrated_lkfs);
  add(Measurement::Method::anchor, best->dialogue_lkfs);
  if (!entry.measurements.empty()) levels.loudness.push_back(entry);
  entry.album = true;
  entry.measurements.clear();
  add(Measurement::Method::programme, best->album_lkfs);
  if (!entry.measurements.empty()) levels.loudness.push_back(entry);
  return levels;
}

/// Up to the first layer that has as many loudspeakers as the output, by section 7.3.2.1.
void fit_to_output(PlayedElement& played, const Playback& playback) {
  const SpeakerCounts output = playback.kind == Playback::Kind::headphones && !played.world_locked
                                   ? SpeakerCounts{2}
                                   : playback.speakers;
  for (const Layer& layer : played.element.layers) {
    ++played.layer_count;
    const SpeakerCounts own = layout_of(layer).counts;
    if (output.middle > 0 && own.middle >= output.middle && own.upper >= output.upper) break;
  }
  played.downmix = downmix_target(played.element, played.layers().back(), output);
}

void add_substreams(const PlayedElement& played, std::size_t element, std::vector<Substream>& all) {
  auto id = played.element.substream_ids.begin();
  const auto add = [&](std::size_t count, std::size_t coupled) {
    for (std::size_t index = 0; index < count; ++index)
      all.push_back({*id++, index < coupled ? 2U : 1U, element});
  };
  if (played.element.to_field)
    add(played.element.substream_ids.size(), played.element.coupled_substreams);
  for (const Layer& layer : played.layers()) add(layer.substreams, layer.coupled_substreams);
}

std::size_t index_of_named(const std::vector<MixSummary>& mixes, std::uint32_t id) {
  const auto named = std::ranges::find(mixes, id, &MixSummary::id);
  if (named == mixes.end()) {
    std::string ids;
    for (const MixSummary& mix : mixes) ids += fmt::format("{}{}", ids.empty() ? "" : ", ", mix.id);
    fail("has no mix {}; choose --mix from {}", id, ids);
  }
  if (!named->fault.empty()) fail("its mix {} cannot be played: {}", id, named->fault);
  return static_cast<std::size_t>(named - mixes.begin());
}

std::size_t index_of_default(const Descriptors& all, const std::vector<MixSummary>& mixes,
                             const ReadOptions& options) {
  const auto preference = [&](std::size_t index) {
    const Mix& mix = all.mixes[index];
    return std::pair(fits_a_profile(all, mix), suitability(all, mix, options.playback));
  };
  std::optional<std::size_t> best;
  for (std::size_t index = 0; index < mixes.size(); ++index) {
    if (mixes[index].fault.empty() && (!best || preference(index) > preference(*best)))
      best = index;
  }
  if (!best)
    throw UndecodableTrack(
        fmt::format("{}mix {} cannot be played: {}",
                    mixes.size() > 1 ? "none of its mixes is playable, and " : "its ",
                    mixes.front().id, mixes.front().fault));
  for (const MixSummary& mix : mixes) {
    if (!mix.fault.empty())
      options.reporter.notice(NoticeKind::not_rendered,
                              fmt::format("its mix {} is skipped: {}", mix.id, mix.fault));
  }
  return *best;
}

}  // namespace

std::size_t PlayedElement::channels() const {
  return element.to_field ? element.to_field->columns : layout_of(heard_layer()).speakers.size();
}

PlayedMix choose_mix(const Descriptors& descriptors, const ReadOptions& options) {
  PlayedMix played;
  for (const Mix& mix : descriptors.mixes) played.summaries.push_back(summarise(descriptors, mix));
  const std::size_t index = options.mix ? index_of_named(played.summaries, *options.mix)
                                        : index_of_default(descriptors, played.summaries, options);
  played.summaries[index].played = true;
  const Mix& mix = descriptors.mixes[index];
  for (const MixElement& mixed : mix.elements) {
    const AudioElement& element = descriptors.elements.at(mixed.id);
    played.elements.push_back(
        {element, descriptors.codecs.at(element.codec_id), mixed.gain, mixed.world_locked});
    if (!element.to_field) fit_to_output(played.elements.back(), options.playback);
    add_substreams(played.elements.back(), played.elements.size() - 1, played.substreams);
  }

  played.output_gain = mix.output_gain;
  played.part = place_elements(played.elements, options.playback);
  played.part.codec = codec_title(played.codec());
  played.levels = levels_of(mix, options.playback);
  played.tags = mix.tags;
  return played;
}

}  // namespace periphon::codecs::iamf
