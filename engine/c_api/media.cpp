#include <algorithm>
#include <cmath>

#include "c_api/handles.hpp"

using namespace periphon;
using namespace periphon::c_api;

struct periphon_media {
  explicit periphon_media(MediaInfo given)
      : info(std::move(given)), scene(info.scene.value_or(SceneInfo{})) {
    for (const LevelInfo::DrcSet& set : info.levels.drc_sets) {
      std::string& words = effects.emplace_back();
      for (const std::string& effect : set.effects) words += (words.empty() ? "" : " ") + effect;
    }
  }

  MediaInfo info;
  SceneInfo scene;
  std::vector<std::string> effects;  ///< For each DRC set.
};

namespace {

template <class Element>
const Element& element(const std::vector<Element>& list, uint32_t index) {
  if (index >= list.size())
    throw UsageError("the index is beyond the list; periphon_media_get_summary gives the counts");
  return list[index];
}

template <class List>
uint32_t count_of(const List& list) {
  return static_cast<uint32_t>(list.size());
}
uint32_t narrow(std::size_t count) { return static_cast<uint32_t>(count); }
int32_t flag(bool value) { return value ? 1 : 0; }

double measured(const LevelInfo::LoudnessEntry& entry, const std::string& method) {
  const auto found = std::ranges::find(entry.measurements, method, &LevelInfo::Measurement::method);
  return found != entry.measurements.end() ? found->value : NAN;
}

}  // namespace

periphon_result periphon_inspect(const periphon_input* input, const periphon_options* options,
                                 periphon_media** media) {
  return guarded([&] {
    required(media) = nullptr;
    *media = new periphon_media(inspect(to_input(input), to_handler(widened(options))));
  });
}

periphon_result periphon_player_media(const periphon_player* player, uint32_t item,
                                      periphon_media** media) {
  return guarded([&] {
    required(media) = nullptr;
    *media = new periphon_media(required(player).player.info(item));
  });
}

void periphon_media_destroy(periphon_media* media) { delete media; }

periphon_result periphon_media_get_summary(const periphon_media* media,
                                           periphon_media_summary* summary) {
  return guarded([&] {
    const MediaInfo& info = required(media).info;
    copy_out({0, info.container.c_str(), media->scene.format.c_str(), media->scene.fault.c_str(),
              info.frames.value_or(-1), info.first_timestamp_seconds, narrow(info.sample_rate_hz),
              count_of(info.links), count_of(info.tracks), count_of(info.tags),
              count_of(info.levels.downmixes), count_of(info.levels.drc_sets),
              count_of(info.levels.loudness), count_of(media->scene.programmes),
              count_of(media->scene.objects), 0, count_of(info.mixes), 0},
             to_fill(summary));
  });
}

periphon_result periphon_media_get_link(const periphon_media* media, uint32_t index,
                                        periphon_media_link* link) {
  return guarded([&] {
    const auto& one = element(required(media).info.links, index);
    copy_out({0, one.codec.c_str(), one.convention.c_str(), one.evidence.c_str(),
              one.header_gain_db, narrow(one.channels), narrow(one.coded_channels),
              one.order ? static_cast<int32_t>(*one.order) : -1, flag(one.head_locked),
              count_of(one.speakers), 0},
             to_fill(link));
  });
}

periphon_result periphon_media_get_speaker(const periphon_media* media, uint32_t link,
                                           uint32_t index, periphon_media_speaker* speaker) {
  return guarded([&] {
    const auto& one = element(element(required(media).info.links, link).speakers, index);
    copy_out({0, one.azimuth_degrees, one.elevation_degrees, flag(one.low_frequency), 0},
             to_fill(speaker));
  });
}

periphon_result periphon_media_get_track(const periphon_media* media, uint32_t index,
                                         periphon_media_track* track) {
  return guarded([&] {
    const auto& one = element(required(media).info.tracks, index);
    copy_out({0, one.codec.c_str(), one.role.c_str(), narrow(one.number), narrow(one.channels),
              flag(one.played), 0},
             to_fill(track));
  });
}

periphon_result periphon_media_get_tag(const periphon_media* media, uint32_t index,
                                       periphon_media_tag* tag) {
  return guarded([&] {
    const auto& one = element(required(media).info.tags, index);
    copy_out({0, one.first.c_str(), one.second.c_str()}, to_fill(tag));
  });
}

periphon_result periphon_media_get_downmix(const periphon_media* media, uint32_t index,
                                           periphon_media_downmix* downmix) {
  return guarded([&] {
    const auto& one = element(required(media).info.levels.downmixes, index);
    copy_out({0, one.form.c_str(), one.id, one.layout, narrow(one.channels), 0}, to_fill(downmix));
  });
}

periphon_result periphon_media_get_drc_set(const periphon_media* media, uint32_t index,
                                           periphon_media_drc_set* drc_set) {
  return guarded([&] {
    const auto& one = element(required(media).info.levels.drc_sets, index);
    const auto& stored = media->info.levels.stored_gains[index];
    copy_out({0, one.form.c_str(), media->effects[index].c_str(), one.id, one.depends_on,
              stored.format.c_str(), stored.fault.c_str()},
             to_fill(drc_set));
  });
}

periphon_result periphon_media_get_loudness(const periphon_media* media, uint32_t index,
                                            periphon_media_loudness* loudness) {
  return guarded([&] {
    const auto& one = element(required(media).info.levels.loudness, index);
    copy_out({0, one.form.c_str(), measured(one, "programme"), measured(one, "anchor"),
              one.sample_peak_db.value_or(NAN), one.true_peak_db.value_or(NAN), one.downmix,
              one.drc_set, flag(one.album), 0},
             to_fill(loudness));
  });
}

periphon_result periphon_media_get_mix(const periphon_media* media, uint32_t index,
                                       periphon_media_mix* mix) {
  return guarded([&] {
    const auto& one = element(required(media).info.mixes, index);
    const auto stereo =
        std::ranges::find(one.loudness, "stereo", &MediaInfo::Mix::Loudness::layout);
    copy_out({0, one.labels.empty() ? "" : one.labels.front().second.c_str(), one.fault.c_str(),
              stereo != one.loudness.end() ? stereo->integrated_lufs.value_or(NAN) : NAN, one.id,
              flag(one.played)},
             to_fill(mix));
  });
}

periphon_result periphon_media_get_programme(const periphon_media* media, uint32_t index,
                                             periphon_media_programme* programme) {
  return guarded([&] {
    const auto& one = element(required(media).scene.programmes, index);
    copy_out({0, one.id.c_str(), one.name.c_str(), flag(one.played), 0}, to_fill(programme));
  });
}

periphon_result periphon_media_get_object(const periphon_media* media, uint32_t index,
                                          periphon_media_object* object) {
  return guarded([&] {
    const auto& one = element(required(media).scene.objects, index);
    copy_out(
        {0, one.id.c_str(), one.name.c_str(), one.kind.c_str(), one.group.c_str(),
         one.attenuation.c_str(), to_c(one.place.value_or(Place{NAN, NAN, NAN})), one.start_seconds,
         one.end_seconds.value_or(NAN), one.parent ? static_cast<int32_t>(*one.parent) : -1,
         narrow(one.channels), flag(one.on), one.importance, one.dialogue, flag(one.head_locked),
         count_of(one.controls), 0},
        to_fill(object));
  });
}

periphon_result periphon_media_get_control(const periphon_media* media, uint32_t object,
                                           uint32_t index, periphon_media_control* control) {
  return guarded([&] {
    const auto& one = element(element(required(media).scene.objects, object).controls, index);
    copy_out({0, one.key.c_str(), one.min, one.max}, to_fill(control));
  });
}
