#pragma once

/// @file
/// The Player, which decodes and renders a playlist in real time, with its options and status.

#include <array>
#include <cstdint>
#include <memory>

#include "periphon/device.hpp"
#include "periphon/input.hpp"
#include "periphon/listener.hpp"

namespace periphon {

/// Settings for a Player, in addition to those of RenderOptions.
struct PlayerOptions : RenderOptions {
  /// The sound device to play on, through PortAudio. Leave it empty to call Player::pull yourself.
  std::optional<DeviceOptions> device;
  /// The output's sample rate, from 4000 to 384000, to which inputs are resampled. 0 takes the
  /// first input's rate. If the device refuses the rate, its own is used.
  std::size_t sample_rate_hz = 0;
  /// Makes Player::pull wait for the decoder, and the player's clock follow the frames pulled.
  /// This is for tests and exports: it is not real-time safe, and cannot be used with a device.
  bool offline = false;
  /// Keeps pulled output under full scale, for 1 ms of delay. Output to a device is always limited.
  bool limit = false;
  /// How many threads decode Opus, up to 256. 0 chooses by the number of Opus streams.
  std::size_t decode_threads = 0;
  /// A planned head movement, applied on top of Listener::set_pose. Its time is the first input's
  /// Input::start_seconds plus the time played.
  Trajectory head;
  /// A CSV file in which to log the rendered head poses, or empty for none. Its times are on the
  /// clock of #head, and Trajectory::from_csv reads it. The file appears at Player::close.
  std::filesystem::path head_log;
  bool sound_map = false;  ///< Enables Player::sound_map, at a small cost in processor time.
  /// Makes a live stream play faster after a stall or a pause, until it has caught up. The pitch is
  /// kept.
  bool catch_up = false;
  /// A callback that is given an item's number when that item starts to be heard. It is called for
  /// the first item, each later one, and one that starts again. It runs on a thread of its own and
  /// may call the player, but must not throw or destroy the player.
  std::function<void(std::size_t item)> on_item = {};
};

/// An equirectangular map of how much sound comes from each direction. See Player::sound_map.
struct SoundMap {
  std::size_t width = 0;   ///< The number of columns, which span 360 degrees.
  std::size_t height = 0;  ///< The number of rows: half the width, rounded down.
  /// The mean square of a beam aimed at each cell, row by row from the top left.
  std::vector<float> power;

  /// Returns the azimuth of a column's centre: near 180 for column 0, and near -180 for the last.
  double azimuth_degrees(std::size_t column) const {
    return 180 - 360 * (static_cast<double>(column) + 0.5) / static_cast<double>(width);
  }
  /// Returns the elevation of a row's centre: near 90 for row 0, and near -90 for the last.
  double elevation_degrees(std::size_t row) const {
    return 90 - 180 * (static_cast<double>(row) + 0.5) / static_cast<double>(height);
  }
};

/// A point in a Player's playlist.
struct Position {
  std::size_t item = 0;  ///< The item's number in the playlist, from 0.
  double seconds = 0;    ///< The time from the start of that item's file.
};

/// A snapshot of a Player's state and meters, from Player::status.
struct PlayerStatus {
  /// What the player is doing.
  enum class State {
    paused,    ///< It has not been started yet, or Player::pause was called.
    playing,   ///< It is playing, or waiting for its input: see PlayerStatus::buffering.
    finished,  ///< The end of the playlist has been heard, or the playlist is empty.
    failed     ///< The input or the device failed. Player::throw_if_failed says why.
  };
  State state = State::paused;  ///< Whether it is paused, playing, finished or failed.
  Position position;            ///< What is being heard now, as Player::position gives it.
  Pose head;  ///< The head pose as rendered, after recentring and the scene offset.
  /// The time since the last Listener::set_pose. Empty if there has been none.
  std::optional<double> pose_age_seconds;
  std::uint64_t ring_underruns = 0;    ///< How many times the decoder has fallen behind.
  std::uint64_t device_underruns = 0;  ///< How many times the sound device has run dry.
  /// The recent time spent rendering, as a share of the audio's duration: 1 is all of real time.
  double load = 0;
  double load_p999 = 0;   ///< The 99.9th percentile of #load over all audio callbacks.
  double load_worst = 0;  ///< The highest #load of any one audio callback.
  double peak = 0;  ///< The output's peak level, where 1 is full scale. It falls by 20 dB a second.
  std::array<double, 2> first_peaks{};  ///< The #peak of each of the first two output channels.
  std::uint64_t limited_blocks = 0;     ///< How many blocks the limiter has turned down.
  double deepest_limiting_db = 0;       ///< The limiter's lowest gain so far: 0 or less.
  /// Whether the player is silent while it waits for its input. The state stays State::playing, so
  /// that a loop which waits for the end carries on through a stall.
  bool buffering = false;
  double stream_seconds = 0;  ///< The position by the stream's own timestamps.
  double behind_seconds = 0;  ///< How far stalls and pauses have put a live stream behind.
  double speed = 1;           ///< The actual speed, including any clock following or catching up.
  /// How many item starts have been rendered. These are the events of PlayerOptions::on_item.
  std::uint64_t item_changes = 0;
  double latency_seconds = 0;  ///< The delay from rendering to the ear, output latency included.
};

/// Plays a list of inputs without gaps, on a sound device or through your own audio callback.
///
/// It decodes on a thread of its own, and starts paused. The head pose, gains and HRTF set are
/// controlled through its base class, Listener.
///
/// Any thread may call any function at any time, with two exceptions: only one thread at a time may
/// pull audio, and destruction must not overlap other calls.
///
/// @code
/// periphon::PlayerOptions options;
/// options.device = periphon::DeviceOptions{};  // The default sound device.
/// periphon::Player player("scene.opus", options);
/// player.play();
/// while (player.status().state == periphon::PlayerStatus::State::playing) {
///   player.set_pose(periphon::Pose::from_angles({.yaw = read_yaw_degrees()}));
///   std::this_thread::sleep_for(std::chrono::milliseconds(10));
/// }
/// player.throw_if_failed();
/// @endcode
class PERIPHON_API Player final : public Listener {
 public:
  /// Opens the first input and any sound device, designs the filters, and starts decoding.
  ///
  /// It returns paused, with audio ready to play, unless it is waiting for a PacketDecoder's
  /// packets. Both arguments are copied. Not real-time safe.
  /// @throws InputError if the input, HRTF set, headphone filter or layout file cannot be used.
  /// @throws OutputError if PlayerOptions::head_log cannot be written.
  /// @throws DeviceError if the sound device cannot be opened.
  /// @throws UsageError if an option is out of range or conflicts with another.
  /// @throws Cancelled if RenderOptions::keep_going returns false.
  explicit Player(const Input& first, const PlayerOptions& options = {});
  /// Does what close() does, and stops the player's threads.
  ///
  /// A failure to write the head log is given as a notice. It waits for a ReadCallbacks::read call
  /// that is blocked, so release that first.
  ~Player() override;

  /// Returns the output's sample rate, which never changes. Thread-safe and real-time safe.
  std::size_t sample_rate_hz() const PERIPHON_NONBLOCKING;
  /// Returns how many channels the player outputs. Thread-safe and real-time safe.
  std::size_t output_channels() const PERIPHON_NONBLOCKING;
  /// Returns the delay that rendering and limiting add.
  ///
  /// position() already allows for it. A new headphone filter can change it. Thread-safe and
  /// real-time safe.
  std::size_t latency_frames() const PERIPHON_NONBLOCKING;

  /// Adds an input to the end of the playlist, to follow the last item with no gap.
  ///
  /// It opens the input and designs any filters that it needs on the calling thread. If it throws,
  /// the playlist is unchanged. Thread-safe, but not real-time safe.
  /// @return The new item's number, from 0.
  /// @throws InputError if the input cannot be opened or played.
  /// @throws OutputError if the input is the file that PlayerOptions::head_log would replace.
  /// @throws UsageError if the input's settings are out of range or do not suit the output.
  /// @throws Cancelled if RenderOptions::keep_going returns false.
  std::size_t enqueue(const Input& input);
  /// Adds an input to the playlist as number `item`, from 0 to item_count().
  ///
  /// The numbers of the items from there on go up by one. If it throws, the playlist is unchanged.
  /// Thread-safe, but not real-time safe.
  /// @throws InputError if the input cannot be opened or played.
  /// @throws OutputError if the input is the file that PlayerOptions::head_log would replace.
  /// @throws UsageError if `item` is above item_count(), or for the reasons that enqueue() gives.
  /// @throws Cancelled if RenderOptions::keep_going returns false.
  void insert(std::size_t item, const Input& input);
  /// Removes an item from the playlist.
  ///
  /// The numbers of later items go down by one. If it is playing, the sound fades to the next item.
  /// Its memory or read callbacks must stay usable until the player is destroyed. Thread-safe, but
  /// not real-time safe.
  /// @throws UsageError if there is no such item.
  void remove(std::size_t item);
  /// Removes every item from the playlist, as remove() would.
  ///
  /// The state becomes `finished` until another item is added. Thread-safe, but not real-time safe.
  void clear();
  /// Returns how many items are in the playlist. Thread-safe, but not real-time safe.
  std::size_t item_count() const;
  /// Sets whether one item starts again at its end, with no gap.
  ///
  /// Thread-safe, but not real-time safe.
  /// @throws UsageError if there is no such item, or if a pipe or packets are asked to loop.
  void set_item_loop(std::size_t item, bool loop);
  /// Describes an item of the playlist. Thread-safe, but not real-time safe.
  /// @throws UsageError if there is no such item.
  MediaInfo info(std::size_t item = 0) const;

  /// Starts or resumes playback, with a 5 ms fade. Thread-safe and real-time safe.
  void play() PERIPHON_NONBLOCKING;
  /// Pauses playback, with a 5 ms fade. Live sources play on. Thread-safe and real-time safe.
  void pause() PERIPHON_NONBLOCKING;
  /// Sets whether the playlist starts again after its last item.
  ///
  /// It is off at first. A playlist that holds a pipe or packets does not loop. Thread-safe and
  /// real-time safe.
  void set_loop(bool loop) PERIPHON_NONBLOCKING;

  /// Seeks to a time in any item of the playlist.
  ///
  /// It returns at once, and the sound cross-fades to that sample as soon as it is decoded. A time
  /// outside the item means its start or end. Thread-safe, but not real-time safe.
  /// @throws UsageError if the time is NaN, there is no such item, or the item is a pipe or
  /// packets. To seek in packets, call PacketDecoder::flush.
  void seek(const Position& position);
  /// Seeks within the item that is playing, to a time from the start of its file.
  ///
  /// In other ways it is like seek(const Position&). Thread-safe, but not real-time safe.
  /// @throws UsageError if the time is NaN, or the item is a pipe, is packets or has been removed.
  void seek(double seconds);

  /// Sets the playback speed, from 0.5 to 2, keeping the pitch and the directions of sounds.
  ///
  /// Thread-safe and real-time safe.
  /// @return False, with nothing changed, if the speed is out of range.
  bool set_speed(double speed) PERIPHON_NONBLOCKING;

  /// Keeps playback in step with an external clock, such as a video's.
  ///
  /// Call it regularly: for each video frame, or every few seconds. Drift is corrected by
  /// resampling, by at most 0.4%. A gap of over 30 ms is closed by a change of speed, and one of
  /// over 0.5 s by a seek. The clock is assumed to run at the rate given to set_speed(). Call
  /// pause() yourself when it stops. Thread-safe, but not real-time safe.
  /// @param seconds What Position::seconds should be at this moment. Within 0.5 s of a join between
  /// two items, it may be a time in the item on the other side.
  /// @throws UsageError if `seconds` is not finite.
  void follow_clock(double seconds);
  /// Ends follow_clock(), and goes back to the output's own clock. Thread-safe and real-time safe.
  void stop_following_clock() PERIPHON_NONBLOCKING;

  /// Brings a live stream to where it would be if it had never stalled or paused.
  ///
  /// It skips ahead if the stream is over a second behind. Otherwise it plays faster for a while,
  /// as PlayerOptions::catch_up does. Thread-safe, but not real-time safe.
  void catch_up();

  /// Moves playback to another sound device.
  ///
  /// The sample rate, the position and any filter and reverb tails are kept. Playback pauses during
  /// the change. If it throws, the old device plays on, unless that cannot be opened again: then
  /// the state becomes `failed`. Thread-safe, but not real-time safe.
  /// @throws DeviceError if the new device cannot be opened.
  /// @throws Cancelled if RenderOptions::keep_going returns false.
  /// @throws UsageError if `device` is out of range, or the player is closed or was made without
  /// PlayerOptions::device.
  void set_device(const DeviceOptions& device);

  /// Renders the next frames into a buffer for each channel, for your own audio callback.
  ///
  /// It writes silence when there is nothing to play, and always if PlayerOptions::device is set.
  /// For one thread at a time. Real-time safe, unless PlayerOptions::offline is set.
  /// @param channels output_channels() pointers, each with room for `frames` samples.
  /// @param frames Any number. Unless the player is offline, keep it well under the half second
  /// that is decoded ahead.
  /// @param output_latency_seconds How long the first of these frames will take to reach the ear.
  void pull(float* const* channels, std::size_t frames, double output_latency_seconds = 0)
      PERIPHON_NONBLOCKING;
  /// Renders the next frames into one interleaved buffer, for your own audio callback.
  ///
  /// In other ways it is like pull(). For one thread at a time. Real-time safe, unless
  /// PlayerOptions::offline is set.
  /// @param samples Room for `frames` times output_channels() samples.
  /// @param frames How many frames to write.
  /// @param output_latency_seconds How long the first of these frames will take to reach the ear.
  void pull_interleaved(float* samples, std::size_t frames, double output_latency_seconds = 0)
      PERIPHON_NONBLOCKING;

  /// Returns the item and media time that are being heard now, for video sync.
  ///
  /// It allows for the rendering delay and the output latency. Thread-safe and real-time safe.
  Position position() const PERIPHON_NONBLOCKING;
  /// Returns the player's state, position and meters. Thread-safe and real-time safe.
  PlayerStatus status() const PERIPHON_NONBLOCKING;
  /// Throws the error that stopped playback if the state is `failed`, and otherwise does nothing.
  ///
  /// Thread-safe, but not real-time safe.
  /// @throws InputError if an input could not be read or decoded.
  /// @throws DeviceError if the sound device was lost.
  void throw_if_failed() const;

  /// Returns a map of the directions that the last quarter second's sound came from.
  ///
  /// The directions are the scene's, so head movement does not change them. The map uses orders up
  /// to 3, and leaves out sound that is head-locked or panned straight to loudspeakers. It holds
  /// during a pause. Call it several times a second. Thread-safe, but not real-time safe.
  /// @param width The number of columns, from 4 to 720.
  /// @throws UsageError if PlayerOptions::sound_map is off, or `width` is out of range.
  SoundMap sound_map(std::size_t width) const;

  /// Returns the player's live sources, which are valid until it is destroyed.
  ///
  /// Thread-safe. It can throw, so get the reference outside the audio callback.
  /// @throws UsageError unless RenderOptions::live_sources reserved some.
  LiveSources& sources() override;
  /// Changes the HRTF set or headphone filter, with a 20 ms cross-fade.
  ///
  /// It designs the filters on the calling thread. Unless the player is offline, it does not wait
  /// for BinauralMethod::optimised: MagLS filters play until a background thread has finished. If
  /// it throws, the old set stays. Thread-safe, but not real-time safe.
  /// @throws InputError if the SOFA file or headphone filter cannot be used.
  /// @throws UsageError if a field of `hrtf` is out of range or does not suit the target.
  /// @throws Cancelled if RenderOptions::keep_going returns false.
  void set_hrtf(const Hrtf& hrtf) override;
  /// Changes the downmix, DRC and loudness of every item, as Listener::set_levels describes.
  ///
  /// Thread-safe, but not real-time safe.
  /// @throws UsageError if a value is out of range, an item lacks a downmix or DRC set that is
  /// named, or the number of output channels would change. The old levels stay.
  void set_levels(const Levels& levels) override;
  /// Returns the controls for the objects of a playlist item that is a scene.
  ///
  /// They are valid until the player is destroyed. Thread-safe, but not real-time safe.
  /// @throws UsageError if there is no such item, or it is not a scene.
  SceneControls& scene(std::size_t item) override;

  /// Fades out, releases the sound device and finishes the head log.
  ///
  /// The destructor does this too, but cannot throw, so call it if you need the log. A second call
  /// does no harm. Thread-safe, but not real-time safe.
  /// @throws OutputError if PlayerOptions::head_log cannot be written.
  void close();

 private:
  engine::Controls& controls() PERIPHON_NONBLOCKING override;

  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace periphon
