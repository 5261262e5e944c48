#pragma once

#include <cstdint>
#include <limits>
#include <span>

#include "periphon/input.hpp"

namespace periphon {

enum class SourceKind {
  object,       ///< One channel, at a place.
  field,        ///< ACN/SN3D, and perhaps a head-locked pair after it.
  head_locked,  ///< Mono or stereo.
};

/// Neither is ever reused, so a call with an old one only returns false. The default names nothing.
enum class SoundId : std::uint64_t { none };
enum class SourceId : std::uint64_t { none };

struct LiveSource {
  SoundId sound = SoundId::none;  ///< With none, its samples are pushed.
  SourceKind pushed_kind = SourceKind::object;
  std::size_t pushed_channels = 1;
  bool loop = false;
  double gain_db = 0;
  /// The rest is as in Scene::Source, but there is no custom attenuation.
  Place place = {};
  Scene::Attenuation attenuation = Scene::Attenuation::inverse;
  double reference_metres = 1;
  double max_metres = 100;
  double rolloff = 1;
  SourceShape shape = {};
  std::size_t reverb = 0;  ///< Among LiveSourceOptions::reverbs.
  double reverb_gain_db = -std::numeric_limits<double>::infinity();
};

/// Sources that come and go while a Player or a Renderer runs, heard on top of its own sound and
/// also while that is paused. Any thread may call. All but the first three functions are real-time
/// safe, act in the next block, never click, and return false for an unknown source or a value that
/// is out of range.
///
///     const SoundId shot = sources.load("shot.wav", SourceKind::object);
///     sources.play_once({.sound = shot, .place = {0, 3, 0}});
class PERIPHON_API LiveSources {
 public:
  virtual ~LiveSources() = default;

  /// Decodes it all into memory, at the output's rate. An object is mixed down to one channel.
  /// Throws InputError, or UsageError if the output cannot carry that kind or there is no room.
  virtual SoundId load(const Input& input, SourceKind kind) = 0;
  /// The same, from samples at the output's rate, which are copied.
  virtual SoundId load(std::span<const float> interleaved, std::size_t channels,
                       SourceKind kind) = 0;
  /// Sources that have it play on. Its memory is freed now, or by a later load or unload.
  virtual bool unload(SoundId sound) = 0;

  /// It is silent until it is started. Returns none if the pool is full or a value is out of range.
  virtual SourceId add(const LiveSource& source) PERIPHON_NONBLOCKING = 0;
  /// Adds and starts a loaded sound, which is removed when it ends or is stopped.
  virtual SourceId play_once(const LiveSource& source) PERIPHON_NONBLOCKING = 0;
  /// Its room is free once it has faded out, which takes 5 ms of rendering if it was ever started.
  virtual bool remove(SourceId source) PERIPHON_NONBLOCKING = 0;

  /// A loaded sound starts from its beginning, even if it is playing.
  virtual bool start(SourceId source) PERIPHON_NONBLOCKING = 0;
  virtual bool stop(SourceId source) PERIPHON_NONBLOCKING = 0;
  virtual bool is_playing(SourceId source) const PERIPHON_NONBLOCKING = 0;

  /// These three glide for about 10 ms, unless the source is silent.
  virtual bool move(SourceId source, const Place& place) PERIPHON_NONBLOCKING = 0;
  virtual bool set_gain(SourceId source, double decibels) PERIPHON_NONBLOCKING = 0;
  virtual bool set_shape(SourceId source, const SourceShape& shape) PERIPHON_NONBLOCKING = 0;

  /// Queues interleaved samples at the output's rate, and returns how many frames there was room
  /// for. For each source, one thread at a time, and not while that source is being removed. If
  /// they run out, the sound dies away in a few milliseconds.
  virtual std::size_t push(SourceId source, const float* interleaved, std::size_t frames)
      PERIPHON_NONBLOCKING = 0;
};

}  // namespace periphon
