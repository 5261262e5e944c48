#include "device/pulse_output.hpp"

#ifdef PERIPHON_WITH_PULSE

#include <pulse/pulseaudio.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <mutex>
#include <thread>
#include <utility>

#include "base/clock.hpp"
#include "codecs/errors.hpp"
#include "codecs/shared_library.hpp"

namespace periphon::engine {
namespace {

struct Libpulse {
  const codecs::SharedLibrary library{"pulse", 0, ""};
  PERIPHON_IMPORT(library, pa_context_connect);
  PERIPHON_IMPORT(library, pa_context_disconnect);
  PERIPHON_IMPORT(library, pa_context_get_sink_info_by_name);
  PERIPHON_IMPORT(library, pa_context_get_sink_info_list);
  PERIPHON_IMPORT(library, pa_context_get_state);
  PERIPHON_IMPORT(library, pa_context_new);
  PERIPHON_IMPORT(library, pa_context_unref);
  PERIPHON_IMPORT(library, pa_operation_cancel);
  PERIPHON_IMPORT(library, pa_operation_get_state);
  PERIPHON_IMPORT(library, pa_operation_unref);
  PERIPHON_IMPORT(library, pa_stream_begin_write);
  PERIPHON_IMPORT(library, pa_stream_connect_playback);
  PERIPHON_IMPORT(library, pa_stream_get_buffer_attr);
  PERIPHON_IMPORT(library, pa_stream_get_latency);
  PERIPHON_IMPORT(library, pa_stream_get_state);
  PERIPHON_IMPORT(library, pa_stream_new);
  PERIPHON_IMPORT(library, pa_stream_set_state_callback);
  PERIPHON_IMPORT(library, pa_stream_set_underflow_callback);
  PERIPHON_IMPORT(library, pa_stream_set_write_callback);
  PERIPHON_IMPORT(library, pa_stream_unref);
  PERIPHON_IMPORT(library, pa_stream_write);
  PERIPHON_IMPORT(library, pa_threaded_mainloop_free);
  PERIPHON_IMPORT(library, pa_threaded_mainloop_get_api);
  PERIPHON_IMPORT(library, pa_threaded_mainloop_lock);
  PERIPHON_IMPORT(library, pa_threaded_mainloop_new);
  PERIPHON_IMPORT(library, pa_threaded_mainloop_start);
  PERIPHON_IMPORT(library, pa_threaded_mainloop_stop);
  PERIPHON_IMPORT(library, pa_threaded_mainloop_unlock);
};

constexpr std::array<pa_channel_position_t, position_count> pulse_positions{
    PA_CHANNEL_POSITION_FRONT_LEFT,
    PA_CHANNEL_POSITION_FRONT_RIGHT,
    PA_CHANNEL_POSITION_FRONT_CENTER,
    PA_CHANNEL_POSITION_LFE,
    PA_CHANNEL_POSITION_REAR_LEFT,
    PA_CHANNEL_POSITION_REAR_RIGHT,
    PA_CHANNEL_POSITION_FRONT_LEFT_OF_CENTER,
    PA_CHANNEL_POSITION_FRONT_RIGHT_OF_CENTER,
    PA_CHANNEL_POSITION_REAR_CENTER,
    PA_CHANNEL_POSITION_SIDE_LEFT,
    PA_CHANNEL_POSITION_SIDE_RIGHT,
    PA_CHANNEL_POSITION_TOP_CENTER,
    PA_CHANNEL_POSITION_TOP_FRONT_LEFT,
    PA_CHANNEL_POSITION_TOP_FRONT_CENTER,
    PA_CHANNEL_POSITION_TOP_FRONT_RIGHT,
    PA_CHANNEL_POSITION_TOP_REAR_LEFT,
    PA_CHANNEL_POSITION_TOP_REAR_CENTER,
    PA_CHANNEL_POSITION_TOP_REAR_RIGHT};

class LibpulseOutput final : public PulseOutput {
 public:
  explicit LibpulseOutput(const Libpulse& pulse)
      : pulse_(pulse), loop_(pulse.pa_threaded_mainloop_new()) {
    if (loop_ == nullptr) throw std::bad_alloc();
  }
  LibpulseOutput(const LibpulseOutput&) = delete;
  LibpulseOutput& operator=(const LibpulseOutput&) = delete;

  ~LibpulseOutput() override {
    pulse_.pa_threaded_mainloop_stop(loop_);
    if (stream_ != nullptr) pulse_.pa_stream_set_state_callback(stream_, nullptr, nullptr);
    if (context_ != nullptr) pulse_.pa_context_disconnect(context_);
    if (stream_ != nullptr) pulse_.pa_stream_unref(stream_);
    if (context_ != nullptr) pulse_.pa_context_unref(context_);
    pulse_.pa_threaded_mainloop_free(loop_);
  }

  bool find_sink(const PulseAddress& address) {
    context_ = pulse_.pa_context_new(pulse_.pa_threaded_mainloop_get_api(loop_), "Periphon");
    if (context_ == nullptr ||
        pulse_.pa_context_connect(context_,
                                  address.server.empty() ? nullptr : address.server.c_str(),
                                  PA_CONTEXT_NOAUTOSPAWN, nullptr) < 0 ||
        pulse_.pa_threaded_mainloop_start(loop_) < 0)
      return false;
    const std::lock_guard held(*this);
    const auto state = [this] { return pulse_.pa_context_get_state(context_); };
    if (!wait_until([&] { return state() >= PA_CONTEXT_READY; }) || state() != PA_CONTEXT_READY)
      return false;
    // With no name, libpulse goes by PULSE_SINK, its own settings and then the server's default.
    finish(pulse_.pa_context_get_sink_info_by_name(
        context_, address.sink.empty() ? nullptr : address.sink.c_str(), take_sink, this));
    description_ = address.sink;  // PortAudio's own PulseAudio devices go by that.
    if (sink_.empty() && !description_.empty())
      finish(pulse_.pa_context_get_sink_info_list(context_, take_sink, this));
    follows_default_ = address.sink.empty();
    return !sink_.empty();
  }

  OutputPositions outputs() const override {
    OutputPositions outputs;
    for (std::size_t channel = 0; channel < map_.channels; ++channel) {
      const auto found = std::ranges::find(pulse_positions, map_.map[channel]);
      outputs.push_back(found != pulse_positions.end()
                            ? static_cast<OutputPosition>(found - pulse_positions.begin())
                            : no_position);
    }
    return outputs;
  }

  std::optional<double> start(const std::optional<OutputPositions>& mixed,
                              std::size_t sample_rate_hz, double latency_seconds,
                              Callbacks callbacks) override {
    if (mixed && mixed->size() > PA_CHANNELS_MAX) return std::nullopt;
    const pa_channel_map map = mixed ? channel_map_of(*mixed) : map_;
    const pa_sample_spec format{PA_SAMPLE_FLOAT32NE, static_cast<std::uint32_t>(sample_rate_hz),
                                map.channels};
    frame_bytes_ = map.channels * sizeof(float);
    const auto bytes_per_second = static_cast<double>(frame_bytes_ * sample_rate_hz);
    constexpr auto usual = ~std::uint32_t{0};
    const pa_buffer_attr buffer{
        usual, static_cast<std::uint32_t>(latency_seconds * bytes_per_second), usual, usual, usual};
    callbacks_ = std::move(callbacks);

    const std::lock_guard held(*this);
    stream_ = pulse_.pa_stream_new(context_, "Playback", &format, &map);
    if (stream_ == nullptr) return std::nullopt;
    pulse_.pa_stream_set_write_callback(stream_, write, this);
    pulse_.pa_stream_set_underflow_callback(
        stream_, [](pa_stream* /*stream*/, void* self) { of(self).underran_ = true; }, this);
    const auto flags = static_cast<pa_stream_flags_t>(
        PA_STREAM_ADJUST_LATENCY | PA_STREAM_AUTO_TIMING_UPDATE | PA_STREAM_INTERPOLATE_TIMING);
    const auto state = [this] { return pulse_.pa_stream_get_state(stream_); };
    if (pulse_.pa_stream_connect_playback(stream_, follows_default_ ? nullptr : sink_.c_str(),
                                          &buffer, flags, nullptr, nullptr) < 0 ||
        !wait_until([&] { return state() >= PA_STREAM_READY; }) || state() != PA_STREAM_READY)
      return std::nullopt;
    // From here, any change of state is an end.
    pulse_.pa_stream_set_state_callback(
        stream_, [](pa_stream* /*stream*/, void* self) { of(self).callbacks_.ended(); }, this);
    return std::max(latency_seconds,
                    pulse_.pa_stream_get_buffer_attr(stream_)->tlength / bytes_per_second);
  }

  void lock() { pulse_.pa_threaded_mainloop_lock(loop_); }
  void unlock() { pulse_.pa_threaded_mainloop_unlock(loop_); }

 private:
  static LibpulseOutput& of(void* self) { return *static_cast<LibpulseOutput*>(self); }

  static pa_channel_map channel_map_of(const OutputPositions& positions) {
    pa_channel_map map{};
    for (const OutputPosition position : positions) {
      map.map[map.channels] =
          position != no_position
              ? pulse_positions.at(static_cast<std::size_t>(position))
              : static_cast<pa_channel_position_t>(PA_CHANNEL_POSITION_AUX0 + map.channels);
      ++map.channels;
    }
    return map;
  }

  static void take_sink(pa_context* /*context*/, const pa_sink_info* sink, int /*last*/,
                        void* self) {
    LibpulseOutput& output = of(self);
    if (sink == nullptr ||
        (!output.description_.empty() &&
         (sink->description == nullptr || output.description_ != sink->description)))
      return;
    output.sink_ = sink->name;
    output.map_ = sink->channel_map;
  }

  static void write(pa_stream* stream, std::size_t wanted_bytes, void* self) {
    LibpulseOutput& output = of(self);
    while (wanted_bytes >= output.frame_bytes_) {
      void* space = nullptr;
      std::size_t bytes = wanted_bytes;
      if (output.pulse_.pa_stream_begin_write(stream, &space, &bytes) < 0 ||
          bytes < output.frame_bytes_)
        return;
      const std::size_t frames = std::min(bytes, wanted_bytes) / output.frame_bytes_;
      pa_usec_t latency_microseconds = 0;
      output.pulse_.pa_stream_get_latency(stream, &latency_microseconds, nullptr);
      output.callbacks_.fill(static_cast<float*>(space), frames,
                             1e-6 * static_cast<double>(latency_microseconds),
                             std::exchange(output.underran_, false));
      if (output.pulse_.pa_stream_write(stream, space, frames * output.frame_bytes_, nullptr, 0,
                                        PA_SEEK_RELATIVE) < 0)
        return;
      wanted_bytes -= frames * output.frame_bytes_;
    }
  }

  /// With the lock held. It polls, since libpulse's own wait has no time limit.
  template <class Condition>
  bool wait_until(const Condition& done) {
    constexpr double patience_seconds = 5;
    for (const double start = steady_seconds(); !done();) {
      if (steady_seconds() > start + patience_seconds) return false;
      unlock();
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      lock();
    }
    return true;
  }

  void finish(pa_operation* operation) {
    if (operation == nullptr) return;
    if (!wait_until(
            [&] { return pulse_.pa_operation_get_state(operation) != PA_OPERATION_RUNNING; }))
      pulse_.pa_operation_cancel(operation);
    pulse_.pa_operation_unref(operation);
  }

  const Libpulse& pulse_;
  pa_threaded_mainloop* loop_;
  pa_context* context_ = nullptr;
  pa_stream* stream_ = nullptr;
  std::string description_;
  std::string sink_;
  bool follows_default_ = false;
  pa_channel_map map_{};
  std::size_t frame_bytes_ = 0;
  bool underran_ = false;
  Callbacks callbacks_;
};

}  // namespace

std::unique_ptr<PulseOutput> PulseOutput::connect(const PulseAddress& address) try {
  static const Libpulse pulse;
  auto output = std::make_unique<LibpulseOutput>(pulse);
  if (!output->find_sink(address)) return nullptr;
  return output;
} catch (const codecs::FileError&) {
  return nullptr;
}

}  // namespace periphon::engine

#else

std::unique_ptr<periphon::engine::PulseOutput> periphon::engine::PulseOutput::connect(
    const PulseAddress& /*address*/) {
  return nullptr;
}

#endif
