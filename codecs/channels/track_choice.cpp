#include "channels/track_choice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <tuple>

#include "channels/channel_names.hpp"

namespace periphon::codecs {
namespace {

auto preference_for(const TrackSummary& track, bool flags_are_defaults) {
  const bool shaped = track.channels > 3 && track.channels != 6 && track.channels <= max_channels &&
                      field_shape(track.channels);
  const int by_content = track.role == "ambisonic" ? 3 : !track.role.empty() ? 0 : shaped ? 2 : 1;
  return std::tuple(track.decodable, track.enabled || flags_are_defaults, by_content, track.enabled,
                    track.is_default);
}

std::string track_in_words(const TrackSummary& track) {
  return fmt::format("{} ({}, {} channel{}{})", track.number, track.codec, track.channels,
                     track.channels == 1 ? "" : "s",
                     track.decodable ? "" : ", which Periphon cannot decode");
}

}  // namespace

std::size_t choose_track(const std::vector<TrackSummary>& tracks,
                         std::optional<std::size_t> number) {
  if (tracks.empty()) fail("has no audio track; check that it was exported with sound");
  if (number && (*number == 0 || *number > tracks.size())) {
    fail("has no audio track {}; choose --track from 1 to {}", *number, tracks.size());
  }
  // Unasked, FFmpeg enables the first track alone. That says nothing against a field after it.
  const bool flags_are_defaults =
      tracks.front().enabled && std::ranges::count(tracks, true, &TrackSummary::enabled) == 1;
  const auto best = std::ranges::max_element(tracks, {}, [&](const TrackSummary& track) {
    return preference_for(track, flags_are_defaults);
  });
  if (number && !tracks[*number - 1].decodable && best->decodable)
    throw UndecodableTrack(
        advise("its track {} is {}, which Periphon cannot decode; --track {} can be played",
               *number, tracks[*number - 1].codec, best->number));
  return number.value_or(best->number) - 1;
}

std::vector<std::size_t> tracks_of_one_field(const std::vector<TrackSummary>& tracks,
                                             std::size_t main, bool asked_for) {
  const TrackSummary& chosen = tracks[main - 1];
  if (chosen.fb360_layout == "tbe_8a" || chosen.fb360_layout == "tbe_8b") {
    const bool first = chosen.fb360_layout == "tbe_8a";
    const auto other =
        std::ranges::find(tracks, first ? "tbe_8b" : "tbe_8a", &TrackSummary::fb360_layout);
    if (other == tracks.end()) return {main};
    return {first ? main : other->number, first ? other->number : main};
  }
  if (asked_for || !chosen.role.empty() || chosen.channels > 2) return {main};
  ChannelNames names;
  std::vector<std::size_t> numbers;
  for (const TrackSummary& track : tracks) {
    if (track.channels != 1 || !track.decodable || numbers.size() == max_channels) continue;
    names.names.push_back(track.name);
    numbers.push_back(track.number);
  }
  const auto field = find_named_field(names);
  if (!field) return {main};
  for (const std::size_t channel : field->left_out) numbers[channel] = 0;
  std::erase(numbers, 0);
  return numbers;
}

void report_tracks_left_out(const std::vector<TrackSummary>& tracks, const Reporter& reporter) {
  constexpr std::size_t most_named = 4;
  std::vector<std::string> named;
  std::vector<std::size_t> joinable;
  std::size_t channels = 0;
  std::size_t left_out = 0;
  std::optional<std::size_t> playable;
  for (const TrackSummary& track : tracks) {
    if (track.played) joinable.push_back(track.number);
  }
  for (const TrackSummary& track : tracks) {
    if (track.decodable) channels += track.channels;
    if (track.played) continue;
    if (++left_out <= most_named) named.push_back(track_in_words(track));
    if (track.decodable) joinable.push_back(track.number);
    if (track.decodable && !playable) playable = track.number;
  }
  if (left_out == 0) return;
  std::string remedy = playable ? advise("--track {} plays it instead", *playable)
                                : "convert it to Opus, AAC-LC or PCM to hear it";
  if (playable && left_out > 1) remedy = advise("--track chooses another");
  // Two stereo tracks are two languages far more often than a field.
  if (playable && tracks[joinable.front() - 1].channels != 2 && channels > 3 &&
      channels <= max_channels && field_shape(channels))
    remedy += advise(", and --track {} joins them as one field", fmt::join(joinable, ","));
  reporter.notice(
      NoticeKind::channels_left_out,
      fmt::format("audio track{} {}{} {} left out; {}", left_out > 1 ? "s" : "",
                  fmt::join(named, ", "),
                  left_out > most_named ? fmt::format(" and {} more", left_out - most_named) : "",
                  left_out > 1 ? "are" : "is", remedy));
}

}  // namespace periphon::codecs
