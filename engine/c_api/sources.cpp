#include "c_api/handles.hpp"

using namespace periphon;
using namespace periphon::c_api;

namespace {

LiveSources* pool_of(periphon_sources* sources) { return reinterpret_cast<LiveSources*>(sources); }

SourceKind to_kind(int32_t kind) {
  if (kind < PERIPHON_KIND_OBJECT || kind > PERIPHON_KIND_HEAD_LOCKED)
    throw UsageError("kind is not a PERIPHON_KIND_ value");
  return static_cast<SourceKind>(kind);
}

std::optional<LiveSource> to_live_source(const periphon_live_source* source) PERIPHON_NONBLOCKING {
  const auto given = try_copy_in(source);
  if (source == nullptr || !given) return std::nullopt;
  const auto shape = to_shape(given->shape);
  const auto attenuation = to_attenuation(given->attenuation);
  if (!shape || !attenuation) return std::nullopt;
  LiveSource live{.sound = SoundId{given->sound},
                  .pushed_kind = static_cast<SourceKind>(given->pushed_kind),
                  .pushed_channels = std::max(1U, given->pushed_channels),
                  .loop = given->loop != 0,
                  .gain_db = given->gain_db,
                  .place = from_c(given->place),
                  .attenuation = *attenuation,
                  .shape = *shape};
  if (given->reference_metres != 0) live.reference_metres = given->reference_metres;
  if (given->max_metres != 0) live.max_metres = given->max_metres;
  if (given->rolloff != 0) live.rolloff = given->rolloff;
  if (given->reverb != 0) {
    live.reverb = given->reverb - 1;
    live.reverb_gain_db = given->reverb_gain_db;
  }
  return live;
}

}  // namespace

periphon_result periphon_get_sources(periphon_listener* listener, periphon_sources** sources) {
  return guarded([&] {
    required(sources) = reinterpret_cast<periphon_sources*>(&required(listener).listener.sources());
  });
}

periphon_result periphon_sound_load(periphon_sources* sources, const periphon_input* input,
                                    int32_t kind, periphon_sound_id* sound) {
  return guarded([&] {
    required(sound) = 0;
    *sound = static_cast<periphon_sound_id>(
        required(pool_of(sources)).load(to_input(input), to_kind(kind)));
  });
}

periphon_result periphon_sound_load_samples(periphon_sources* sources, const float* interleaved,
                                            size_t frames, uint32_t channels, int32_t kind,
                                            periphon_sound_id* sound) {
  return guarded([&] {
    required(sound) = 0;
    *sound = static_cast<periphon_sound_id>(
        required(pool_of(sources))
            .load({&required(interleaved), frames * channels}, channels, to_kind(kind)));
  });
}

periphon_result periphon_sound_unload(periphon_sources* sources, periphon_sound_id sound) {
  return guarded([&] {
    if (!required(pool_of(sources)).unload(SoundId{sound}))
      throw UsageError("that sound is not loaded");
  });
}

periphon_source_id periphon_source_add(periphon_sources* sources,
                                       const periphon_live_source* source) PERIPHON_NONBLOCKING {
  const auto live = to_live_source(source);
  return sources != nullptr && live ? static_cast<periphon_source_id>(pool_of(sources)->add(*live))
                                    : 0;
}

periphon_source_id periphon_source_play_once(periphon_sources* sources,
                                             const periphon_live_source* source)
    PERIPHON_NONBLOCKING {
  const auto live = to_live_source(source);
  return sources != nullptr && live
             ? static_cast<periphon_source_id>(pool_of(sources)->play_once(*live))
             : 0;
}

periphon_result periphon_source_remove(periphon_sources* sources, periphon_source_id source)
    PERIPHON_NONBLOCKING {
  return usage_unless(sources != nullptr && pool_of(sources)->remove(SourceId{source}));
}

periphon_result periphon_source_start(periphon_sources* sources, periphon_source_id source)
    PERIPHON_NONBLOCKING {
  return usage_unless(sources != nullptr && pool_of(sources)->start(SourceId{source}));
}

periphon_result periphon_source_stop(periphon_sources* sources, periphon_source_id source)
    PERIPHON_NONBLOCKING {
  return usage_unless(sources != nullptr && pool_of(sources)->stop(SourceId{source}));
}

periphon_result periphon_source_move(periphon_sources* sources, periphon_source_id source,
                                     periphon_place place) PERIPHON_NONBLOCKING {
  return usage_unless(sources != nullptr &&
                      pool_of(sources)->move(SourceId{source}, from_c(place)));
}

periphon_result periphon_source_set_gain(periphon_sources* sources, periphon_source_id source,
                                         double decibels) PERIPHON_NONBLOCKING {
  return usage_unless(sources != nullptr && pool_of(sources)->set_gain(SourceId{source}, decibels));
}

periphon_result periphon_source_set_shape(periphon_sources* sources, periphon_source_id source,
                                          const periphon_shape* shape) PERIPHON_NONBLOCKING {
  const auto given = to_shape(shape);
  return usage_unless(sources != nullptr && given &&
                      pool_of(sources)->set_shape(SourceId{source}, *given));
}

int32_t periphon_source_is_playing(const periphon_sources* sources, periphon_source_id source)
    PERIPHON_NONBLOCKING {
  return sources != nullptr &&
                 reinterpret_cast<const LiveSources*>(sources)->is_playing(SourceId{source})
             ? 1
             : 0;
}

size_t periphon_source_push(periphon_sources* sources, periphon_source_id source,
                            const float* interleaved, size_t frames) PERIPHON_NONBLOCKING {
  return sources != nullptr ? pool_of(sources)->push(SourceId{source}, interleaved, frames) : 0;
}
