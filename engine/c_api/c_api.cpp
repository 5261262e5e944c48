#include <array>
#include <cstdio>

#include "c_api/convert.hpp"
#include "periphon/periphon.hpp"

using namespace periphon;
using namespace periphon::c_api;

struct periphon_listener {
  Listener& listener;
  const Hrtf first_hrtf;
};

struct periphon_player {
  periphon_player(const Input& input, const PlayerOptions& options)
      : player(input, options), controls{player, options.hrtf} {}
  Player player;
  periphon_listener controls;
};

struct periphon_renderer {
  periphon_renderer(const FieldFormat& format, const RenderOptions& options,
                    Renderer::Frames frames, Renderer::Limiting limiting)
      : renderer(format, options, frames, limiting), controls{renderer, options.hrtf} {}
  periphon_renderer(const periphon_scene* scene, std::size_t sample_rate_hz,
                    const RenderOptions& options, Renderer::Frames frames,
                    Renderer::Limiting limiting)
      : renderer(to_scene(scene), sample_rate_hz, options, frames, to_scene_options(scene),
                 limiting),
        controls{renderer, options.hrtf} {}
  Renderer renderer;
  periphon_listener controls;
};

struct periphon_tracker {
  Tracker tracker;
};

namespace {

/// Fixed, so that reporting a failure cannot itself fail.
thread_local std::array<char, 2048> last_error{};

periphon_result failed(periphon_result code, const char* text) {
  std::snprintf(last_error.data(), last_error.size(), "%s", text);
  return code;
}

template <class Work>
periphon_result guarded(Work work) noexcept {
  try {
    work();
    return PERIPHON_OK;
  } catch (const UsageError& error) {
    return failed(PERIPHON_ERROR_USAGE, error.what());
  } catch (const InputError& error) {
    return failed(PERIPHON_ERROR_INPUT, error.what());
  } catch (const OutputError& error) {
    return failed(PERIPHON_ERROR_OUTPUT, error.what());
  } catch (const DeviceError& error) {
    return failed(PERIPHON_ERROR_DEVICE, error.what());
  } catch (const Cancelled& error) {
    return failed(PERIPHON_ERROR_CANCELLED, error.what());
  } catch (const std::bad_alloc&) {
    return failed(PERIPHON_ERROR_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return failed(PERIPHON_ERROR_INTERNAL, error.what());
  } catch (...) {
    return failed(PERIPHON_ERROR_INTERNAL, "a callback threw an exception");
  }
}

template <class Pointee>
Pointee& required(Pointee* pointer) {
  if (pointer == nullptr) throw UsageError("a required argument is null");
  return *pointer;
}

void create_tracker(periphon_listener* listener, const char* source, const char* mapping,
                    const NoticeHandler& on_notice, periphon_tracker** tracker) {
  required(tracker) = nullptr;
  const TrackerOptions options{&required(source), mapping != nullptr ? mapping : ""};
  *tracker = new periphon_tracker{{options, &required(listener).listener, on_notice}};
}

Renderer::Limiting limiting_of(const periphon_options& options) {
  return options.limit != 0 ? Renderer::Limiting::on : Renderer::Limiting::off;
}

Renderer::Frames frames_of(const periphon_options& options) {
  return options.whole_blocks != 0 ? Renderer::Frames::whole_blocks : Renderer::Frames::any;
}
std::size_t rate_of(const periphon_options& options) {
  return options.sample_rate_hz != 0 ? options.sample_rate_hz : FieldFormat{}.sample_rate_hz;
}

periphon_result usage_unless(bool accepted) {
  return accepted ? PERIPHON_OK : PERIPHON_ERROR_USAGE;
}

}  // namespace

const char* periphon_version() { return version(); }
const char* periphon_features() { return features(); }
const char* periphon_last_error() { return last_error.data(); }

const char* periphon_result_text(periphon_result result) PERIPHON_NONBLOCKING {
  constexpr std::array texts{"no error",
                             "an argument is null or out of range",
                             "the input cannot be played",
                             "the output cannot be written",
                             "the device or port cannot be used",
                             "out of memory",
                             "internal error",
                             "cancelled"};
  const auto index = static_cast<std::size_t>(result);
  return index < texts.size() ? texts[index] : "unknown error";
}

periphon_pose periphon_pose_from_angles(double yaw, double pitch, double roll)
    PERIPHON_NONBLOCKING {
  return to_c(Pose::from_angles({yaw, pitch, roll}));
}
periphon_pose periphon_pose_from_openxr(double x, double y, double z, double w)
    PERIPHON_NONBLOCKING {
  return to_c(Pose::from_openxr(x, y, z, w));
}

periphon_result periphon_set_pose(periphon_listener* listener, periphon_pose head)
    PERIPHON_NONBLOCKING {
  return usage_unless(listener != nullptr && listener->listener.set_pose(from_c(head)));
}

periphon_result periphon_set_pose_at(periphon_listener* listener, periphon_pose head,
                                     double seconds) PERIPHON_NONBLOCKING {
  return usage_unless(listener != nullptr && listener->listener.set_pose(from_c(head), seconds));
}

periphon_result periphon_set_place(periphon_listener* listener, periphon_place head)
    PERIPHON_NONBLOCKING {
  return usage_unless(listener != nullptr && listener->listener.set_place(from_c(head)));
}

periphon_result periphon_recentre(periphon_listener* listener) PERIPHON_NONBLOCKING {
  if (listener != nullptr) listener->listener.recentre();
  return usage_unless(listener != nullptr);
}

periphon_result periphon_set_scene_offset(periphon_listener* listener, periphon_pose scene)
    PERIPHON_NONBLOCKING {
  return usage_unless(listener != nullptr && listener->listener.set_scene_offset(from_c(scene)));
}

periphon_result periphon_set_gain(periphon_listener* listener, int32_t which, double decibels)
    PERIPHON_NONBLOCKING {
  return usage_unless(listener != nullptr &&
                      listener->listener.set_gain(static_cast<Listener::Gain>(which), decibels));
}

periphon_result periphon_set_hrtf(periphon_listener* listener, const char* path,
                                  int32_t skip_diffuse_field_eq) {
  return guarded([&] {
    const periphon_listener& given = required(listener);
    given.listener.set_hrtf(with_hrtf(given.first_hrtf, path, skip_diffuse_field_eq));
  });
}

periphon_result periphon_set_hrtf_memory(periphon_listener* listener, const void* sofa,
                                         size_t size_bytes, int32_t skip_diffuse_field_eq) {
  return guarded([&] {
    const periphon_listener& given = required(listener);
    given.listener.set_hrtf(with_sofa_bytes(
        with_hrtf(given.first_hrtf, nullptr, skip_diffuse_field_eq), sofa, size_bytes));
  });
}

periphon_result periphon_set_levels(periphon_listener* listener, const periphon_levels* levels) {
  return guarded([&] { required(listener).listener.set_levels(to_levels(levels)); });
}

periphon_result periphon_get_objects(periphon_listener* listener, uint32_t item,
                                     periphon_objects** objects) {
  return guarded([&] {
    required(objects) =
        reinterpret_cast<periphon_objects*>(&required(listener).listener.scene(item));
  });
}

periphon_result periphon_object_set(periphon_objects* objects, const char* id, const char* key,
                                    double value) {
  return guarded([&] {
    required(reinterpret_cast<SceneControls*>(objects)).set({&required(id), &required(key), value});
  });
}

periphon_result periphon_object_get(const periphon_objects* objects, const char* id,
                                    const char* key, double* value) {
  return guarded([&] {
    required(value) = required(reinterpret_cast<const SceneControls*>(objects))
                          .get(&required(id), &required(key));
  });
}

periphon_result periphon_object_move(periphon_objects* objects, size_t object, periphon_place place)
    PERIPHON_NONBLOCKING {
  return usage_unless(objects != nullptr &&
                      reinterpret_cast<SceneControls*>(objects)->move(object, from_c(place)));
}

periphon_result periphon_player_create(const periphon_input* input, const periphon_options* options,
                                       periphon_player** player) {
  return guarded([&] {
    required(player) = nullptr;
    *player = new periphon_player(to_input(input), to_options(widened(options)));
  });
}

periphon_result periphon_test_loudspeakers(const periphon_options* options,
                                           periphon_notice_callback on_speaker, void* user) {
  return guarded([&] {
    periphon_options with_device = widened(options);
    with_device.use_device = 1;
    const PlayerOptions given = to_options(with_device);
    SpeakerTestOptions test{given.loudspeakers, given.device.value_or(DeviceOptions{})};
    test.on_notice = given.on_notice;
    test.keep_going = given.keep_going;
    if (on_speaker != nullptr)
      test.on_speaker = [=](const TestedSpeaker& speaker) {
        on_speaker(user, speaker.name.c_str());
      };
    test_loudspeakers(test);
  });
}

void periphon_player_destroy(periphon_player* player) { delete player; }

periphon_listener* periphon_player_listener(periphon_player* player) {
  return player != nullptr ? &player->controls : nullptr;
}

uint32_t periphon_player_sample_rate(const periphon_player* player) {
  return player != nullptr ? static_cast<uint32_t>(player->player.sample_rate_hz()) : 0;
}

uint32_t periphon_player_channels(const periphon_player* player) {
  return player != nullptr ? static_cast<uint32_t>(player->player.output_channels()) : 0;
}

uint32_t periphon_player_latency_frames(const periphon_player* player) {
  return player != nullptr ? static_cast<uint32_t>(player->player.latency_frames()) : 0;
}

periphon_result periphon_player_enqueue(periphon_player* player, const periphon_input* input) {
  return guarded([&] { required(player).player.enqueue(to_input(input)); });
}

periphon_result periphon_player_info(const periphon_player* player, uint32_t item,
                                     periphon_info* info) {
  return guarded([&] {
    if (!has_known_size(info))
      throw UsageError(
          "periphon_info is null or has a wrong struct_size; start from PERIPHON_INFO_INIT");
    copy_out(to_c(required(player).player.info(item)), info);
  });
}

periphon_result periphon_player_seek(periphon_player* player, uint32_t item, double seconds) {
  return guarded([&] { required(player).player.seek({item, seconds}); });
}

periphon_result periphon_player_failure(const periphon_player* player) {
  return guarded([&] { required(player).player.throw_if_failed(); });
}

periphon_result periphon_player_play(periphon_player* player) PERIPHON_NONBLOCKING {
  if (player != nullptr) player->player.play();
  return usage_unless(player != nullptr);
}

periphon_result periphon_player_pause(periphon_player* player) PERIPHON_NONBLOCKING {
  if (player != nullptr) player->player.pause();
  return usage_unless(player != nullptr);
}

periphon_result periphon_player_set_loop(periphon_player* player, int32_t loop)
    PERIPHON_NONBLOCKING {
  if (player != nullptr) player->player.set_loop(loop != 0);
  return usage_unless(player != nullptr);
}

periphon_result periphon_player_status(const periphon_player* player, periphon_status* status)
    PERIPHON_NONBLOCKING {
  if (player == nullptr || !has_known_size(status)) return PERIPHON_ERROR_USAGE;
  copy_out(to_c(player->player.status()), status);
  return PERIPHON_OK;
}

periphon_result periphon_player_pull(periphon_player* player, float* interleaved, size_t frames,
                                     double output_latency_seconds) PERIPHON_NONBLOCKING {
  if (player == nullptr || interleaved == nullptr) return PERIPHON_ERROR_USAGE;
  player->player.pull_interleaved(interleaved, frames, output_latency_seconds);
  return PERIPHON_OK;
}

periphon_result periphon_player_pull_planar(periphon_player* player, float* const* channels,
                                            size_t frames, double output_latency_seconds)
    PERIPHON_NONBLOCKING {
  if (player == nullptr || channels == nullptr) return PERIPHON_ERROR_USAGE;
  player->player.pull(channels, frames, output_latency_seconds);
  return PERIPHON_OK;
}

periphon_result periphon_renderer_create(uint32_t order, int32_t head_locked,
                                         const periphon_options* options,
                                         periphon_renderer** renderer) {
  return guarded([&] {
    required(renderer) = nullptr;
    const periphon_options given = widened(options);
    *renderer = new periphon_renderer(FieldFormat{order, head_locked != 0, rate_of(given)},
                                      to_options(given), frames_of(given), limiting_of(given));
  });
}

periphon_result periphon_renderer_create_scene(const periphon_scene* scene,
                                               const periphon_options* options,
                                               periphon_renderer** renderer) {
  return guarded([&] {
    required(renderer) = nullptr;
    const periphon_options given = widened(options);
    *renderer = new periphon_renderer(scene, rate_of(given), to_options(given), frames_of(given),
                                      limiting_of(given));
  });
}

void periphon_renderer_destroy(periphon_renderer* renderer) { delete renderer; }

periphon_listener* periphon_renderer_listener(periphon_renderer* renderer) {
  return renderer != nullptr ? &renderer->controls : nullptr;
}

uint32_t periphon_renderer_channels(const periphon_renderer* renderer) {
  return renderer != nullptr ? static_cast<uint32_t>(renderer->renderer.output_channels()) : 0;
}

uint32_t periphon_renderer_latency_frames(const periphon_renderer* renderer) {
  return renderer != nullptr ? static_cast<uint32_t>(renderer->renderer.latency_frames()) : 0;
}

periphon_result periphon_renderer_process(periphon_renderer* renderer, const float* interleaved_in,
                                          float* interleaved_out, size_t frames)
    PERIPHON_NONBLOCKING {
  return usage_unless(
      renderer != nullptr && interleaved_in != nullptr && interleaved_out != nullptr &&
      renderer->renderer.process_interleaved(interleaved_in, interleaved_out, frames));
}

periphon_result periphon_renderer_process_planar(periphon_renderer* renderer,
                                                 const float* const* in, float* const* out,
                                                 size_t frames) PERIPHON_NONBLOCKING {
  return usage_unless(renderer != nullptr && in != nullptr && out != nullptr &&
                      renderer->renderer.process(in, out, frames));
}

periphon_result periphon_tracker_create(periphon_listener* listener, const char* source,
                                        const char* mapping, periphon_notice_callback on_notice,
                                        void* notice_user, periphon_tracker** tracker) {
  return guarded([&] {
    create_tracker(listener, source, mapping, to_handler(on_notice, nullptr, notice_user), tracker);
  });
}

periphon_result periphon_tracker_create_coded(periphon_listener* listener, const char* source,
                                              const char* mapping,
                                              periphon_coded_notice_callback on_notice,
                                              void* notice_user, periphon_tracker** tracker) {
  return guarded([&] {
    create_tracker(listener, source, mapping, to_handler(nullptr, on_notice, notice_user), tracker);
  });
}

void periphon_tracker_destroy(periphon_tracker* tracker) { delete tracker; }

uint32_t periphon_tracker_port(const periphon_tracker* tracker) {
  return tracker != nullptr ? tracker->tracker.port() : 0;
}
