#include "mp4/joined_tracks.hpp"

#include <numeric>

namespace periphon::codecs {
namespace {

std::optional<ChannelLayout> partial_layout(const SampleEntry& entry) {
  const auto chnl = entry.child("chnl");
  if (!chnl || entry.is_ambisonic() || entry.is_head_locked()) return std::nullopt;
  try {
    ChannelLayout layout = parse_chnl(*chnl, entry.make_decoder({}, {})->part().to_channels.rows);
    if (layout.partial() && layout.unplaced == 0) return layout;
  } catch (const FileError&) {
    // A broken box or a codec that we lack is reported if the track is chosen.
  }
  return std::nullopt;
}

/// Where each channel of the tracks, end to end, goes: in a defined layout's order if they share
/// one.
std::vector<std::size_t> final_places(const std::vector<ChannelLayout>& layouts) {
  std::vector<std::size_t> in_layout;
  bool shared = true;
  for (const ChannelLayout& layout : layouts) {
    shared = shared && layout.defined_layout != 0;
    in_layout.insert(in_layout.end(), layout.places.begin(), layout.places.end());
    if (layout.defined_layout == 0) in_layout.resize(in_layout.size() + layout.speakers.size());
  }
  std::vector<std::size_t> places(in_layout.size());
  std::iota(places.begin(), places.end(), 0);
  for (std::size_t channel = 0; shared && channel < places.size(); ++channel)
    places[channel] = static_cast<std::size_t>(std::ranges::count_if(
        in_layout, [&](std::size_t other) { return other < in_layout[channel]; }));
  return places;
}

/// Adds boxes that describe a track's own channels, which are now at `places` among `channels`.
void add_own_boxes(const LevelMetadata& own, std::span<const std::size_t> places,
                   std::size_t channels, LevelMetadata& whole) {
  for (const Downmix& downmix : own.downmixes) {
    auto joined = std::ranges::find(whole.downmixes, downmix.id, &Downmix::id);
    if (joined == whole.downmixes.end()) {
      joined = whole.downmixes.insert(joined, downmix);
      joined->gains.emplace(downmix.channels, channels);
      joined->gains_by_kind = {};
    }
    if (!downmix.gains || downmix.channels != joined->channels) joined->gains.reset();
    for (std::size_t row = 0; downmix.gains && joined->gains && row < downmix.channels; ++row) {
      for (std::size_t column = 0; column < places.size(); ++column)
        (*joined->gains)(row, places[column]) = (*downmix.gains)(row, column);
    }
  }
  for (DrcSet set : own.drc_sets) {
    for (DrcGroup& group :
         set.downmix_ids.empty() ? std::span(set.groups) : std::span<DrcGroup>()) {
      for (std::size_t& channel : group.channels) channel = places[channel];
      if (group.channels.empty()) group.channels.assign(places.begin(), places.end());
    }
    const auto joined = std::ranges::find(whole.drc_sets, set.id, &DrcSet::id);
    if (joined == whole.drc_sets.end()) {
      whole.drc_sets.push_back(std::move(set));
    } else if (set.downmix_ids.empty() && joined->downmix_ids.empty()) {
      joined->groups.insert(joined->groups.end(), set.groups.begin(), set.groups.end());
    }
  }
}

/// Tracks that differ describe only themselves, and say nothing sure about their sum.
std::vector<LoudnessEntry> shared_loudness(const std::vector<OpenTrack>& parts,
                                           const Reporter& reporter) {
  std::vector<LoudnessEntry> shared;
  for (const OpenTrack& part : parts) {
    if (shared.empty()) shared = part.levels.loudness;
    if (part.levels.loudness.empty() || part.levels.loudness == shared) continue;
    reporter.notice(
        NoticeKind::metadata_ignored,
        "its tracks declare different loudnesses, none of which is that of the whole; they are "
        "ignored");
    return {};
  }
  return shared;
}

LevelMetadata joined_levels(const std::vector<OpenTrack>& parts,
                            const std::vector<ChannelLayout>& layouts,
                            std::span<const std::size_t> places, const Reporter& reporter) {
  const std::size_t channels = places.size();
  LevelMetadata whole;
  std::vector<unsigned> downmix_ids;
  for (std::size_t index = 0; index < parts.size(); ++index) {
    const LevelMetadata& own = parts[index].levels;
    const std::size_t count = layouts[index].speakers.size();
    if (layouts[index].base_channels == channels &&
        !(own.downmixes.empty() && own.drc_sets.empty()))
      return own;
    if (layouts[index].base_channels <= count)
      add_own_boxes(own, places.first(count), channels, whole);
    places = places.subspan(count);
    for (const Downmix& downmix : own.downmixes) downmix_ids.push_back(downmix.id);

    whole.drc_tracks.insert(whole.drc_tracks.end(), own.drc_tracks.begin(), own.drc_tracks.end());
  }
  for (Downmix& downmix : whole.downmixes) {
    if (static_cast<std::size_t>(std::ranges::count(downmix_ids, downmix.id)) == parts.size())
      continue;
    reporter.notice(
        NoticeKind::value_assumed,
        fmt::format("only some of its tracks have downmix {}; the standard downmix is used instead",
                    downmix.id));
    downmix.gains.reset();
  }
  return whole;
}

}  // namespace

std::vector<std::size_t> tracks_of_same_layout(const std::vector<TrackHeader>& tracks,
                                               std::size_t main) {
  const auto first = partial_layout(tracks[main].entry);
  if (!first) return {};
  // Mono beside stereo is two programmes, unless a box says that they are parts of one.
  const auto needs_others = [](const ChannelLayout& layout) {
    return layout.defined_layout != 0 || !is_mono_or_stereo(layout.speakers);
  };
  bool needed = needs_others(*first);
  std::vector<Speaker> taken = first->speakers;
  unsigned defined_layout = first->defined_layout;
  std::vector<std::size_t> others;
  for (std::size_t index = 0; index < tracks.size(); ++index) {
    const auto layout = index != main ? partial_layout(tracks[index].entry) : std::nullopt;
    if (!layout || std::ranges::find_first_of(layout->speakers, taken) != layout->speakers.end() ||
        taken.size() + layout->speakers.size() > max_channels)
      continue;
    if (defined_layout != 0 && layout->defined_layout != 0 &&
        layout->defined_layout != defined_layout)
      continue;
    defined_layout = std::max(defined_layout, layout->defined_layout);
    taken.insert(taken.end(), layout->speakers.begin(), layout->speakers.end());
    needed = needed || needs_others(*layout);
    others.push_back(index);
  }
  return needed ? others : std::vector<std::size_t>{};
}

OpenTrack join_layout(std::vector<OpenTrack> parts, const Reporter& reporter) {
  std::vector<ChannelLayout> layouts;
  for (const OpenTrack& part : parts) {
    if (!part.layout) fail_malformed("a track's channel count differs from its codec's");
    layouts.push_back(*part.layout);
  }
  const std::vector<std::size_t> places = final_places(layouts);
  LevelMetadata levels = joined_levels(parts, layouts, places, reporter);
  levels.loudness = shared_loudness(parts, reporter);
  std::vector<DecodedTrack> decoded;
  decoded.reserve(parts.size());
  for (DecodedTrack& part : parts) decoded.push_back(std::move(part));
  OpenTrack whole{side_by_side(std::move(decoded))};

  Matrix reorder(places.size(), places.size());
  std::vector<Speaker> speakers(places.size());
  std::size_t channel = 0;
  for (const ChannelLayout& layout : layouts) {
    for (const Speaker& speaker : layout.speakers) {
      reorder(places[channel], channel) = 1;
      speakers[places[channel++]] = speaker;
    }
  }
  whole.part.to_channels = reorder * whole.part.to_channels;
  whole.part.labels = speaker_labels(speakers, fmt::format("the chnl boxes of {} tracks ({})",
                                                           parts.size(), layouts.front().form));
  whole.part.labels.deliberate = true;
  whole.levels = std::move(levels);
  return whole;
}

}  // namespace periphon::codecs
