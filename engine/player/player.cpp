#include "periphon/player.hpp"

#include "base/cancellation.hpp"
#include "base/frames.hpp"
#include "base/polling_thread.hpp"
#include "codecs/packet_queue.hpp"
#include "design/background_optimiser.hpp"
#include "device/device_output.hpp"
#include "input/level_selection.hpp"
#include "scene/live_scene.hpp"
#include "tracking/pose_log.hpp"
#include "transport/decode_thread.hpp"
#include "transport/join_lateness.hpp"
#include "transport/playhead.hpp"

namespace periphon {

namespace {

class PlayheadFeed final : public engine::DeviceFeed {
 public:
  PlayheadFeed(std::shared_ptr<engine::Playhead> playhead, std::uint32_t channel_mask)
      : playhead_(std::move(playhead)), channel_mask_(channel_mask) {}

  std::size_t sample_rate_hz() const PERIPHON_NONBLOCKING override {
    return playhead_->sample_rate_hz();
  }
  std::size_t channels() const PERIPHON_NONBLOCKING override { return playhead_->channels(); }
  std::uint32_t channel_mask() const override { return channel_mask_; }
  void pull(engine::HostAudio<float> out, std::size_t frames, double output_latency_seconds)
      PERIPHON_NONBLOCKING override {
    playhead_->pull(out, frames, output_latency_seconds);
  }
  void resume_gently() PERIPHON_NONBLOCKING override { playhead_->resume_gently(); }

 private:
  std::shared_ptr<engine::Playhead> playhead_;
  std::uint32_t channel_mask_;
};

}  // namespace

struct Player::State {
  State(const Input& first, const PlayerOptions& given)
      : options(given), notices(given.on_notice), playlist(given, notices) {
    engine::check_options(options);
    if (options.offline && options.device)
      throw UsageError("a device cannot wait for the decoder; turn offline off");
    // The decode thread would find this too, but perhaps only after the constructor has returned.
    if (first.packets && first.packets->played)
      throw InputError(first.name + ": " + codecs::PacketQueue::played_already);
    auto opened = playlist.open(first);
    const auto& source = opened.source;
    std::size_t rate_hz =
        options.sample_rate_hz != 0 ? options.sample_rate_hz : source->sample_rate_hz();
    const double start_seconds =
        engine::seconds_in(source->start_frame(), source->sample_rate_hz());
    if (options.device) {
      device = std::make_unique<engine::DeviceOutput>(*options.device, notices, options.keep_going);
      rate_hz = device->choose_rate(rate_hz);
    }
    transport = std::make_shared<engine::TransportState>(factory_for(options.hrtf, rate_hz),
                                                         options, playlist);
    std::uint32_t mask = parts().factory()->channel_mask();
    if (options.target == Target::decoded) {
      // A DRC set can bring a downmix with it.
      const bool downmixed =
          engine::select_levels(source->content(), options.levels, {}).downmix.has_value();
      mask = downmixed ? 0 : source->channel_mask();
    }
    playlist.add(first, std::move(opened), parts());
    sources = engine::LiveSourceInput::make(transport->graph, playlist.at(0).layout.whole, notices);
    const std::uint64_t flushes = first.packets ? first.packets->begin_run().flushes : 0;
    decoder = std::make_unique<engine::DecodeThread>(transport, playlist);
    playhead = std::make_shared<engine::Playhead>(
        transport,
        engine::Pipeline::Setup{.sample_rate_hz = rate_hz,
                                .block_frames = options.block_frames,
                                .output = {.channels = playlist.output_channels(),
                                           .limit = options.limit || options.device,
                                           .meter_peaks = true},
                                .planned_head = options.head,
                                .planned_start_seconds = start_seconds},
        options.sound_map, sources, [this] { decoder->nudge(); });
    follow_flushes(0);
    if (first.packets && first.packets->begin_run().flushes != flushes) decoder->restart({});
    for (; !transport->decoder_has_caught_up() && !playlist.waits_for_packets(); decoder->nudge())
      engine::throw_if_cancelled(options.keep_going);
    decoder->throw_if_failed();
    if (transport->pose_log)
      log = std::make_unique<engine::PoseLog>(options.head_log, transport->pose_log);
    if (device) device->start(std::make_shared<PlayheadFeed>(playhead, mask));
    optimiser =
        std::make_unique<engine::BackgroundOptimiser>([this] { parts().renew_filters(); }, notices);
    optimiser->work_for(parts().factory());
    if (options.on_item)
      item_teller = std::make_unique<engine::PollingThread>([this] { tell_items(); },
                                                            std::chrono::milliseconds(5));
  }

  /// A flush of the packets that are being played is a seek.
  void follow_flushes(engine::ItemId id) {
    const auto& packets = playlist.at(id).input.packets;
    if (!packets) return;
    flush_subscriptions.emplace_back(packets, [this, id](std::optional<double> resume_seconds) {
      const Position heard = playhead->heard().position;
      if (playlist.states()[id].removed || (heard.item != id && playlist.being_decoded() != id))
        return;
      const double seconds =
          std::max(0.0, resume_seconds.value_or(heard.item == id ? heard.seconds : 0));
      decoder->restart({id, static_cast<std::int64_t>(
                                engine::frames_in(seconds, playlist.at(id).info.sample_rate_hz))});
    });
  }

  void tell_items() {
    const auto changes = transport->item_changes->reader();
    while (!closed && changes.front() != nullptr &&
           changes.front()->heard_at_seconds <= transport->clock->seconds()) {
      const engine::ItemState& item = playlist.states()[changes.front()->item];
      changes.pop();
      if (!item.removed) options.on_item(item.number);
    }
  }

  engine::ItemId add(const Input& input, std::optional<std::size_t> number) {
    auto opened = playlist.open(input);
    const std::lock_guard hrtf_lock(hrtf_mutex);
    // The slow part comes first, so that set_levels does not wait for it.
    playlist.prepare_filters(*opened.source, parts());
    const std::lock_guard levels_lock(levels_mutex);
    const engine::ItemId id = playlist.add(input, std::move(opened), parts(), number);
    follow_flushes(id);
    decoder->playlist_changed();
    optimiser->work_for(parts().factory());
    return id;
  }

  void after_removal() {
    const engine::ItemId heard = playhead->heard().position.item;
    playlist.states()[heard].removed ? decoder->skip_past(heard) : decoder->playlist_changed();
  }

  /// Within what the item has.
  std::int64_t frame_in(engine::ItemId id, double seconds) const {
    const engine::Playlist::Item& item = playlist.at(id);
    const auto frame = static_cast<std::int64_t>(
        engine::frames_in(std::clamp(seconds, 0.0, 1e10), item.info.sample_rate_hz));
    return std::max(item.start_frame, std::min(frame, item.end_frame.value_or(frame)));
  }

  void seek(engine::ItemId id, double seconds) const {
    const engine::Playlist::Item& item = playlist.at(id);
    if (std::isnan(seconds)) throw UsageError("cannot seek to a time that is not a number");
    if (item.input.packets)
      throw UsageError(
          item.input.name +
          ": is a packet stream, so only its demuxer can seek; flush the decoder after it seeks");
    if (!item.seekable)
      throw UsageError(item.input.name + ": a pipe cannot seek; save it as a file first");
    decoder->seek({id, frame_in(id, std::min(seconds, 1e9))});
  }

  bool device_is_lost() const PERIPHON_NONBLOCKING { return device && !closed && device->lost(); }
  engine::PartRegistry& parts() const { return transport->graph.parts(); }

  std::shared_ptr<engine::RendererFactory> factory_for(const Hrtf& hrtf,
                                                       std::size_t sample_rate_hz) const {
    RenderOptions with_hrtf = static_cast<const RenderOptions&>(options);
    with_hrtf.hrtf = hrtf;
    return std::make_shared<engine::RendererFactory>(with_hrtf, sample_rate_hz, notices,
                                                     !options.offline);
  }

  void pull(engine::HostAudio<float> out, std::size_t frames, double output_latency_seconds) const
      PERIPHON_NONBLOCKING {
    if (options.device) {
      out.write_silence(playhead->channels(), frames);
    } else {
      playhead->pull(out, frames, output_latency_seconds);
    }
  }

  const PlayerOptions options;
  const engine::NoticeSink notices;
  engine::Playlist playlist;
  std::shared_ptr<engine::TransportState> transport;
  /// These keep a new item from missing a new HRTF set or new levels. Whoever adds one takes both.
  std::mutex hrtf_mutex;
  std::mutex levels_mutex;
  std::mutex device_mutex;
  std::shared_ptr<engine::LiveSourceInput> sources;
  std::unique_ptr<engine::DecodeThread> decoder;
  std::shared_ptr<engine::Playhead> playhead;
  std::unique_ptr<engine::BackgroundOptimiser> optimiser;
  std::unique_ptr<engine::PoseLog> log;
  std::unique_ptr<engine::DeviceOutput> device;
  std::atomic<bool> closed{false};
  std::deque<codecs::FlushSubscription> flush_subscriptions;
  std::unique_ptr<engine::PollingThread> item_teller;
};

Player::Player(const Input& first, const PlayerOptions& options)
    : state_(std::make_unique<State>(first, options)) {}

Player::~Player() {
  state_->item_teller.reset();
  try {
    close();
  } catch (const std::exception& error) {
    state_->notices.say(NoticeCode::output_failed, error.what());
  }
}

void Player::close() {
  const std::lock_guard lock(state_->device_mutex);
  const bool sounding = state_->playhead->sounding();
  pause();
  state_->playhead->set_muted(true);
  if (!state_->closed.exchange(true) && state_->device) {
    if (sounding) state_->device->let_fade_out();
    state_->device->close();
  }
  if (const auto log = std::move(state_->log)) log->finish();
}

std::size_t Player::sample_rate_hz() const PERIPHON_NONBLOCKING {
  return state_->playhead->sample_rate_hz();
}
std::size_t Player::output_channels() const PERIPHON_NONBLOCKING {
  return state_->playhead->channels();
}
std::size_t Player::latency_frames() const PERIPHON_NONBLOCKING {
  return state_->playhead->latency_frames();
}

std::size_t Player::enqueue(const Input& input) {
  return state_->playlist.states()[state_->add(input, std::nullopt)].number;
}

void Player::insert(std::size_t item, const Input& input) { state_->add(input, item); }

void Player::remove(std::size_t item) {
  state_->playlist.remove(item);
  state_->after_removal();
}

void Player::clear() {
  state_->playlist.clear();
  state_->after_removal();
}

std::size_t Player::item_count() const { return state_->playlist.size(); }

void Player::set_item_loop(std::size_t item, bool loop) {
  state_->playlist.set_repeats(item, loop);
  state_->decoder->playlist_changed();
}

MediaInfo Player::info(std::size_t item) const {
  return state_->playlist.at(state_->playlist.id_at(item)).info;
}

void Player::play() PERIPHON_NONBLOCKING {
  state_->playhead->set_muted(false);
  state_->transport->playing = true;
}

void Player::pause() PERIPHON_NONBLOCKING { state_->transport->playing = false; }
void Player::set_loop(bool loop) PERIPHON_NONBLOCKING {
  if (!state_->transport->loop.exchange(loop) && loop) ++state_->transport->requests;
}

void Player::seek(const Position& position) {
  state_->seek(state_->playlist.id_at(position.item), position.seconds);
}

void Player::seek(double seconds) {
  const engine::ItemId id = state_->playhead->heard().position.item;
  if (state_->playlist.states()[id].removed)
    throw UsageError("the item that was playing has been removed; seek to one by its number");
  state_->seek(id, seconds);
}

bool Player::set_speed(double speed) PERIPHON_NONBLOCKING {
  const bool usable = speed >= 0.5 && speed <= 2;
  if (usable) state_->transport->pace.speed = speed;
  return usable;
}

void Player::follow_clock(double seconds) {
  constexpr double seek_from_seconds = 0.5;
  if (!std::isfinite(seconds)) throw UsageError("cannot follow a time that is not a number");
  engine::PaceWishes& pace = state_->transport->pace;
  const engine::Playhead::Heard heard = state_->playhead->heard();
  const engine::ItemId id = heard.position.item;
  if (heard.seeking || state_->playlist.states()[id].removed) return;
  const engine::Playlist::Item& item = state_->playlist.at(id);
  const double reachable =
      engine::seconds_in(state_->frame_in(id, seconds), item.info.sample_rate_hz);
  const auto across_join = engine::lateness_across_join(state_->playlist, state_->transport->loop,
                                                        heard.position, seconds);
  if (!across_join && item.seekable &&
      std::abs(reachable - heard.position.seconds) >
          seek_from_seconds + heard.latency_seconds * pace.speed) {
    // The clock goes on while the new sound is on its way to the ear.
    state_->seek(id,
                 seconds + (state_->transport->playing ? heard.latency_seconds * pace.speed : 0));
  } else if (heard.running) {
    pace.clock.store({std::clamp(across_join.value_or(seconds - heard.position.seconds), -1e6, 1e6),
                      heard.epoch});
    pace.follows_clock = true;
  }
}

void Player::stop_following_clock() PERIPHON_NONBLOCKING {
  state_->transport->pace.follows_clock = false;
}

void Player::catch_up() {
  // The decoder is up to half a second ahead, and a live stream cannot go back.
  constexpr double skip_from_seconds = 1;
  const engine::Playhead::Heard heard = state_->playhead->heard();
  const double behind = state_->playhead->behind_seconds();
  if (heard.seeking) return;
  if (behind > skip_from_seconds +
                   engine::seconds_in(4 * state_->options.block_frames, sample_rate_hz()) +
                   heard.latency_seconds) {
    state_->decoder->seek({heard.position.item,
                           state_->frame_in(heard.position.item, heard.position.seconds + behind)});
  } else {
    state_->transport->pace.catches_up = true;
  }
}

void Player::set_device(const DeviceOptions& device) {
  const std::lock_guard lock(state_->device_mutex);
  if (!state_->device || state_->closed)
    throw UsageError(
        "this player is pulled or closed, and has no device to change; make it with "
        "options.device");
  const bool sounding = state_->playhead->sounding();
  const auto hold = [this](bool held) {
    state_->transport->held = held;
    state_->playhead->set_muted(held);
  };
  hold(true);
  if (sounding) state_->device->let_fade_out();
  try {
    state_->device->change_to(device);
  } catch (...) {
    hold(false);
    throw;
  }
  hold(false);
}

void Player::pull(float* const* channels, std::size_t frames, double output_latency_seconds)
    PERIPHON_NONBLOCKING {
  state_->pull({.planar = channels}, frames, output_latency_seconds);
}

void Player::pull_interleaved(float* samples, std::size_t frames, double output_latency_seconds)
    PERIPHON_NONBLOCKING {
  state_->pull({.interleaved = samples}, frames, output_latency_seconds);
}

Position Player::position() const PERIPHON_NONBLOCKING { return state_->playhead->position(); }

PlayerStatus Player::status() const PERIPHON_NONBLOCKING {
  PlayerStatus status = state_->playhead->status();
  if (state_->device) status.device_underruns = state_->device->underruns();
  if (state_->device_is_lost()) status.state = PlayerStatus::State::failed;
  return status;
}

void Player::throw_if_failed() const {
  if (status().state != PlayerStatus::State::failed) return;
  if (state_->device_is_lost()) throw DeviceError(state_->device->loss_message());
  state_->decoder->throw_if_failed();
}

SoundMap Player::sound_map(std::size_t width) const {
  if (state_->playhead->mapper() == nullptr)
    throw UsageError("this player keeps no sound map; set sound_map in its options");
  return state_->playhead->mapper()->map(width);
}

void Player::set_hrtf(const Hrtf& hrtf) {
  const auto factory = state_->factory_for(hrtf, sample_rate_hz());
  const std::lock_guard lock(state_->hrtf_mutex);
  for (const engine::ItemId id : state_->playlist.ids())
    factory->choose_layout(state_->playlist.at(id).content, state_->options.keep_going);
  if (state_->sources)
    factory->choose_layout(state_->sources->content(), state_->options.keep_going);
  state_->parts().set_factory(factory);
  state_->optimiser->work_for(factory);
}

void Player::set_levels(const Levels& levels) {
  const std::lock_guard lock(state_->levels_mutex);
  state_->playlist.apply_levels(levels, state_->parts());
  state_->parts().set_levels(levels);
}

LiveSources& Player::sources() { return state_->sources ? *state_->sources : Listener::sources(); }

SceneControls& Player::scene(std::size_t item) {
  const engine::Content& content = state_->playlist.at(state_->playlist.id_at(item)).content;
  if (!content.scene) throw UsageError(content.name + ": is not a scene, so it has no objects");
  return *content.scene;
}

engine::Controls& Player::controls() PERIPHON_NONBLOCKING { return state_->transport->controls; }

}  // namespace periphon
