#include "c_api/handles.hpp"

using namespace periphon;
using namespace periphon::c_api;

periphon_result periphon_player_create(const periphon_input* input, const periphon_options* options,
                                       periphon_player** player) {
  return guarded([&] {
    required(player) = nullptr;
    *player = new periphon_player(to_input(input), to_options(widened(options)));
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

periphon_result periphon_player_close(periphon_player* player) {
  return guarded([&] { required(player).player.close(); });
}

periphon_result periphon_player_insert(periphon_player* player, uint32_t item,
                                       const periphon_input* input) {
  return guarded([&] { required(player).player.insert(item, to_input(input)); });
}

periphon_result periphon_player_remove(periphon_player* player, uint32_t item) {
  return guarded([&] { required(player).player.remove(item); });
}

periphon_result periphon_player_clear(periphon_player* player) {
  return guarded([&] { required(player).player.clear(); });
}

uint32_t periphon_player_item_count(const periphon_player* player) {
  return player != nullptr ? static_cast<uint32_t>(player->player.item_count()) : 0;
}

periphon_result periphon_player_set_item_loop(periphon_player* player, uint32_t item,
                                              int32_t loop) {
  return guarded([&] { required(player).player.set_item_loop(item, loop != 0); });
}

periphon_result periphon_player_follow_clock(periphon_player* player, double seconds) {
  return guarded([&] { required(player).player.follow_clock(seconds); });
}

periphon_result periphon_player_stop_following_clock(periphon_player* player) PERIPHON_NONBLOCKING {
  if (player != nullptr) player->player.stop_following_clock();
  return usage_unless(player != nullptr);
}

periphon_result periphon_player_set_speed(periphon_player* player, double speed)
    PERIPHON_NONBLOCKING {
  return usage_unless(player != nullptr && player->player.set_speed(speed));
}

periphon_result periphon_player_catch_up(periphon_player* player) {
  return guarded([&] { required(player).player.catch_up(); });
}

periphon_result periphon_player_set_device(periphon_player* player,
                                           const periphon_options* options) {
  return guarded([&] { required(player).player.set_device(to_device(widened(options))); });
}

periphon_result periphon_player_sound_map(const periphon_player* player, uint32_t width,
                                          float* power) {
  return guarded(
      [&] { std::ranges::copy(required(player).player.sound_map(width).power, &required(power)); });
}
