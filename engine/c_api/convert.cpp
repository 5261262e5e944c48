#include "c_api/convert.hpp"

#include <algorithm>

#include "c_api/handles.hpp"

namespace periphon::c_api {
namespace {

/// The caller's version of the struct decides how far apart they lie.
template <class Struct>
std::vector<Struct> copy_list(const Struct* first, std::size_t count, const std::string& name) {
  std::vector<Struct> list;
  for (const auto* next = reinterpret_cast<const char*>(first); list.size() < count;
       next += first->struct_size)
    list.push_back(copy_in(reinterpret_cast<const Struct*>(next), name));
  return list;
}

Scene::Source to_source(const periphon_source& given, std::size_t reverbs) {
  const auto attenuation = to_attenuation(given.attenuation);
  const auto shape = to_shape(given.shape);
  if (!attenuation) throw UsageError("attenuation is not a PERIPHON_ATTENUATION_ value");
  if (!shape)
    throw UsageError("periphon_shape has a wrong struct_size; start from its _INIT value");
  Scene::Source source{given.id != nullptr ? given.id : "",
                       path_from_utf8(given.media_path != nullptr ? given.media_path : ""),
                       given.loop != 0,
                       given.start_seconds < 0 ? std::nullopt : std::optional(given.start_seconds),
                       given.order != 0 ? std::optional(given.order) : std::nullopt,
                       from_c(given.place),
                       given.gain_db,
                       *attenuation};
  source.shape = *shape;
  if (given.reference_metres != 0) source.reference_metres = given.reference_metres;
  if (given.max_metres != 0) source.max_metres = given.max_metres;
  if (given.rolloff != 0) source.rolloff = given.rolloff;
  if (given.reverb_gains_db != nullptr)
    source.reverb_gains_db.assign(given.reverb_gains_db, given.reverb_gains_db + reverbs);
  return source;
}

std::vector<Scene::Reverb> to_reverbs(const periphon_reverb* first, std::size_t count) {
  std::vector<Scene::Reverb> reverbs;
  for (const periphon_reverb& reverb : copy_list(first, count, "periphon_reverb")) {
    reverbs.push_back({{}, reverb.predelay_seconds});
    for (std::size_t band = 0; reverb.bands != nullptr && band < reverb.band_count; ++band)
      reverbs.back().bands.push_back(
          {reverb.bands[3 * band], reverb.bands[3 * band + 1], reverb.bands[3 * band + 2]});
  }
  return reverbs;
}

LiveSourceOptions to_pool(const periphon_source_pool& given) {
  LiveSourceOptions pool{.capacity = given.capacity,
                         .pushed_capacity = given.pushed_capacity,
                         .reverbs = to_reverbs(given.reverbs, given.reverb_count)};
  if (given.pushed_channels != 0) pool.pushed_channels = given.pushed_channels;
  if (given.pushed_seconds != 0) pool.pushed_seconds = given.pushed_seconds;
  if (given.max_sounds != 0) pool.max_sounds = given.max_sounds;
  return pool;
}

Input bytes_of(const periphon_input& input) {
  Scene scene = input.scene != nullptr ? to_scene(input.scene) : Scene{};
  if ((input.path != nullptr) + (input.memory != nullptr) + (input.read != nullptr) +
          (input.packets != nullptr) + !scene.sources.empty() !=
      1) {
    throw UsageError(
        "periphon_input needs exactly one of path, memory, read, packets and a scene's sources");
  }
  if (!scene.sources.empty()) return scene;
  if (input.packets != nullptr) return input.packets->decoder;
  if (input.path != nullptr) return path_from_utf8(input.path);
  if (input.memory != nullptr)
    return std::span(static_cast<const std::uint8_t*>(input.memory), input.size_bytes);
  const auto read = [callback = input.read, user = input.read_user](std::uint64_t offset,
                                                                    std::span<std::uint8_t> out) {
    const std::int64_t count = callback(user, offset, out.data(), out.size());
    if (count < 0) throw std::runtime_error("the read callback failed");
    return static_cast<std::size_t>(count);
  };
  return ReadCallbacks{read, input.size_bytes > 0 ? std::optional(input.size_bytes) : std::nullopt};
}

}  // namespace

periphon_options widened(const periphon_options* options) {
  return options == nullptr ? periphon_options{} : copy_in(options, "periphon_options");
}

Input to_input(const periphon_input* input) {
  const periphon_input given = copy_in(input, "periphon_input");
  return with_settings(bytes_of(given), given);
}

Input with_settings(Input result, const periphon_input& given) {
  if (given.format < PERIPHON_FORMAT_AUTO || given.format > PERIPHON_FORMAT_LOUDSPEAKERS)
    throw UsageError("format is not a PERIPHON_FORMAT_ value");
  if (given.name != nullptr) result.name = given.name;
  if (given.channel_map != nullptr)
    result.channel_map.assign(given.channel_map, given.channel_map + given.channel_map_size);
  if (given.format != PERIPHON_FORMAT_AUTO) result.format = static_cast<InputFormat>(given.format);
  if (given.track != 0) result.track = given.track;
  if (given.mix != nullptr) result.mix = *given.mix;
  if (given.tracks != nullptr) result.tracks.assign(given.tracks, given.tracks + given.track_count);
  for (std::size_t index = 0; given.join_paths != nullptr && index < given.join_count; ++index) {
    if (given.join_paths[index] == nullptr) throw UsageError("one of join_paths is null");
    result.join.push_back(path_from_utf8(given.join_paths[index]));
  }
  result.strict = result.strict || given.strict != 0;
  if (given.scene != nullptr) result.scene = to_scene_options(given.scene);
  result.start_seconds = given.start_seconds;
  result.pad_to_seconds = given.pad_to_seconds;
  if (given.duration_seconds != 0) result.duration_seconds = given.duration_seconds;
  return result;
}

Hrtf with_hrtf(Hrtf hrtf, const char* path, std::int32_t skip_diffuse_field_eq) {
  hrtf.sofa = path_from_utf8(path != nullptr ? path : "");
  hrtf.sofa_bytes = nullptr;
  hrtf.diffuse_field_eq = skip_diffuse_field_eq == 0;
  return hrtf;
}

Hrtf with_sofa_bytes(Hrtf hrtf, const void* sofa, std::size_t size_bytes) {
  if (sofa == nullptr || size_bytes == 0)
    throw UsageError("an HRTF set in memory needs both its address and its size");
  const auto* first = static_cast<const std::uint8_t*>(sofa);
  hrtf.sofa_bytes = std::make_shared<const std::vector<std::uint8_t>>(first, first + size_bytes);
  return hrtf;
}

NoticeHandler to_handler(periphon_notice_callback on_line, periphon_coded_notice_callback on_notice,
                         void* user) {
  if (on_line == nullptr && on_notice == nullptr) return {};
  return with_codes([on_line, on_notice, user](const Notice& notice) {
    const periphon_notice coded{sizeof coded, static_cast<std::int32_t>(notice.code),
                                static_cast<std::int32_t>(notice.severity), notice.subject.c_str(),
                                notice.text.c_str()};
    if (on_line != nullptr) on_line(user, notice.line().c_str());
    if (on_notice != nullptr) on_notice(user, &coded);
  });
}

Scene to_scene(const periphon_scene* scene) {
  const periphon_scene given = copy_in(scene, "periphon_scene");
  Scene result;
  for (const periphon_source& source :
       copy_list(given.sources, given.source_count, "periphon_source"))
    result.sources.push_back(to_source(source, given.reverb_count));
  result.reverbs = to_reverbs(given.reverbs, given.reverb_count);
  return result;
}

SceneOptions to_scene_options(const periphon_scene* scene) {
  const periphon_scene given = copy_in(scene, "periphon_scene");
  SceneOptions options{given.programme != nullptr ? given.programme : "",
                       {},
                       given.min_importance,
                       given.duck_db,
                       given.allow_outside != 0,
                       {}};
  if (given.custom_attenuation != nullptr) {
    options.custom_attenuation = [given](std::size_t object, double metres,
                                         const std::vector<double>& parameters) {
      return given.custom_attenuation(given.attenuation_user, object, metres, parameters.data(),
                                      parameters.size());
    };
  }
  return options;
}

Levels to_levels(const periphon_levels* levels) {
  if (levels == nullptr) return {};
  const periphon_levels given = copy_in(levels, "periphon_levels");
  return {given.loudness_lufs != 0 ? std::optional(given.loudness_lufs) : std::nullopt,
          given.anchor != 0, given.album != 0, given.drc != nullptr ? given.drc : "",
          given.downmix != 0 ? std::optional(static_cast<unsigned>(std::max(0, given.downmix)))
                             : std::nullopt};
}

std::optional<Scene::Attenuation> to_attenuation(std::int32_t attenuation) PERIPHON_NONBLOCKING {
  using Model = Scene::Attenuation;
  constexpr std::array models{Model::inverse, Model::none, Model::linear, Model::exponential,
                              Model::custom};
  const auto index = static_cast<std::size_t>(attenuation);
  return index < models.size() ? std::optional(models[index]) : std::nullopt;
}

std::optional<SourceShape> to_shape(const periphon_shape* shape) PERIPHON_NONBLOCKING {
  const auto given = try_copy_in(shape);
  if (!given) return std::nullopt;
  const auto [w, x, y, z] = given->facing;
  return SourceShape{
      given->spread_degrees, given->directivity, given->sharpness != 0 ? given->sharpness : 1,
      w == 0 && x == 0 && y == 0 && z == 0 ? Pose{} : Pose{w, x, y, z}, given->occlusion};
}

Hrtf to_hrtf(const periphon_options& options) {
  Hrtf hrtf = with_hrtf({}, options.hrtf_path, options.skip_diffuse_field_eq);
  if (options.hrtf_memory != nullptr || options.hrtf_size_bytes != 0)
    hrtf = with_sofa_bytes(hrtf, options.hrtf_memory, options.hrtf_size_bytes);
  hrtf.method = static_cast<BinauralMethod>(options.binaural_method);
  hrtf.taps = options.hrtf_taps;
  if (options.headphone_filter_path != nullptr)
    hrtf.headphone_filter = path_from_utf8(options.headphone_filter_path);
  return hrtf;
}

DeviceOptions to_device(const periphon_options& options) {
  DeviceOptions device;
  if (options.device != nullptr) device.device = options.device;
  if (options.device_latency_seconds != 0) device.latency_seconds = options.device_latency_seconds;
  if (options.device_routing != nullptr)
    device.routing.assign(options.device_routing,
                          options.device_routing + options.device_routing_size);
  device.verbose = options.device_verbose != 0;
  return device;
}

KeepGoing to_keep_going(const periphon_options& options) {
  if (options.keep_going == nullptr) return {};
  return [ask = options.keep_going, user = options.keep_going_user] { return ask(user) != 0; };
}

PlayerOptions to_options(const periphon_options& options) {
  if (options.target < PERIPHON_TO_BINAURAL || options.target > PERIPHON_TO_LOUDSPEAKERS)
    throw UsageError("target is not a PERIPHON_TO_ value");
  PlayerOptions result;
  result.target = static_cast<Target>(options.target);
  result.hrtf = to_hrtf(options);
  if (options.cache_folder != nullptr) result.cache_folder = path_from_utf8(options.cache_folder);
  if (options.loudspeakers != nullptr) result.loudspeakers = options.loudspeakers;
  if (options.max_order != 0) result.max_order = options.max_order;
  if (options.block_frames != 0) result.block_frames = options.block_frames;
  result.on_notice = to_handler(options);
  result.keep_going = to_keep_going(options);
  if (options.use_device != 0) result.device = to_device(options);
  if (options.source_pool != nullptr)
    result.live_sources = to_pool(copy_in(options.source_pool, "periphon_source_pool"));
  if (options.on_item != nullptr)
    result.on_item = [tell = options.on_item, user = options.item_user](std::size_t item) {
      tell(user, static_cast<std::uint32_t>(item));
    };
  if (options.head_path != nullptr)
    result.head = Trajectory::from_csv(path_from_utf8(options.head_path), result.on_notice);
  if (options.head_log_path != nullptr) result.head_log = path_from_utf8(options.head_log_path);
  result.decode_threads = options.decode_threads;
  result.upmix = options.upmix != 0;
  result.sound_map = options.sound_map != 0;
  result.catch_up = options.catch_up != 0;
  result.sample_rate_hz = options.sample_rate_hz;
  result.offline = options.offline != 0;
  result.limit = options.limit != 0;
  result.levels = to_levels(options.levels);
  return result;
}

periphon_info to_c(const MediaInfo& info) {
  const MediaInfo::Link& link = info.links.front();
  return {sizeof(periphon_info),
          info.frames.value_or(-1),
          static_cast<std::uint32_t>(info.sample_rate_hz),
          static_cast<std::uint32_t>(link.channels),
          link.order ? static_cast<std::int32_t>(*link.order) : -1,
          link.head_locked ? 1 : 0};
}

periphon_status to_c(const PlayerStatus& status) PERIPHON_NONBLOCKING {
  return {sizeof(periphon_status),
          static_cast<std::int32_t>(status.state),
          static_cast<std::uint32_t>(status.position.item),
          status.position.seconds,
          to_c(status.head),
          status.pose_age_seconds.value_or(-1),
          status.ring_underruns,
          status.device_underruns,
          status.load,
          status.load_p999,
          status.load_worst,
          status.peak,
          status.limited_blocks,
          status.deepest_limiting_db,
          {status.first_peaks[0], status.first_peaks[1]},
          status.stream_seconds,
          status.behind_seconds,
          status.speed,
          status.latency_seconds,
          status.item_changes,
          status.buffering ? 1 : 0,
          0};
}

}  // namespace periphon::c_api
