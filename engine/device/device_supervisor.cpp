#include "device/device_supervisor.hpp"

#include <algorithm>
#include <thread>

#include "base/clock.hpp"
#include "base/frames.hpp"
#include "codecs/left_out.hpp"
#include "device/device_choice.hpp"
#include "device/host_settings.hpp"

namespace periphon::engine {
namespace {

constexpr double stalled_seconds = 1;
constexpr double lost_seconds = 3.5;
/// A null sink or a Bluetooth link can take this long over its first buffer.
constexpr double start_grace_seconds = 3;
constexpr std::chrono::milliseconds watch_interval(100);
/// What sound servers offer as "low" is too little for a callback without real-time priority.
constexpr double default_latency_seconds = 0.02;
constexpr std::size_t routed_piece_frames = 1024;

/// At least 2 with a routing, since a stream of one channel would be played on both sides.
std::size_t outputs_needed(const DeviceOptions& options, std::size_t channels) {
  return options.routing.empty() ? channels
                                 : std::max<std::size_t>(2, std::ranges::max(options.routing));
}

void check_outputs(const std::string& name, std::size_t present, std::size_t needed) {
  if (needed > present)
    throw DeviceError(codecs::advise(
        "{}: has {} channels, and this output needs {}; choose another device, --to or --route",
        name, present, needed));
}

}  // namespace

DeviceSupervisor::DeviceSupervisor(DeviceOptions options, NoticeSink notices)
    : options_(std::move(options)), notices_(std::move(notices)) {
  const double latency = options_.latency_seconds.value_or(0);
  if (!(latency >= 0 && latency <= 0.5))
    throw UsageError("the device latency is out of range; use 0 to 500 ms");
}

std::future<void> DeviceSupervisor::submit(std::function<void()> step) {
  const std::lock_guard lock(mutex_);
  step_ = std::packaged_task<void()>(std::move(step));
  wake_.notify_all();
  return step_.get_future();
}

void DeviceSupervisor::run() {
  while (!given_up_) {
    const double slept_at_seconds = steady_seconds();
    std::unique_lock lock(mutex_);
    wake_.wait_for(lock, watch_interval, [this] { return stopping_ || step_.valid(); });
    auto step = std::move(step_);
    lock.unlock();
    if (stopping_) break;
    if (step.valid()) {
      step();
    } else if (started_) {
      watch(slept_at_seconds);
    }
  }
  close();
  const std::lock_guard lock(mutex_);
  closed_ = true;
  wake_.notify_all();
}

void DeviceSupervisor::watch(double slept_at_seconds) {
  // If we overslept, the whole process was stopped, and the silence says nothing of the device.
  if (steady_seconds() - slept_at_seconds > stalled_seconds) alive_at_seconds_ = steady_seconds();
  const bool stalled = silent_seconds() > stalled_seconds &&
                       steady_seconds() > opened_at_seconds_ + start_grace_seconds;
  if (!is_open() || ended_ || stalled) {
    recovering_ = true;
    reopen();
    recovering_ = !is_open();
  }
  if (lost()) given_up_ = true;
}

bool DeviceSupervisor::stop(std::chrono::milliseconds patience) {
  std::unique_lock lock(mutex_);
  stopping_ = true;
  wake_.notify_all();
  const bool closed = wake_.wait_for(lock, patience, [this] { return closed_; });
  notices_ = {};
  // One that began before stopping_ was set is still in the feed, and never blocks.
  while (callbacks_running_ > 0) std::this_thread::yield();
  return closed;
}

void DeviceSupervisor::find_device() {
  session_.emplace(options_.verbose);
  const auto listed = PortAudioSession::outputs();
  use(choose_output(listed, options_.device), listed);
}

void DeviceSupervisor::use(const DeviceInfo& device, std::vector<DeviceInfo> listed) {
  device_ = device;
  listed_ = std::move(listed);
  const std::lock_guard lock(mutex_);
  name_ = device.name;
}

std::string DeviceSupervisor::name() const {
  const std::lock_guard lock(mutex_);
  return name_;
}

void DeviceSupervisor::choose_rate(std::size_t wanted_hz) {
  sample_rate_hz_ = wanted_hz;
  const PaStreamParameters output = parameters(std::min<std::size_t>(2, device_.channels));
  {
    const auto held = PortAudioSession::lock();
    if (Pa_IsFormatSupported(nullptr, &output, static_cast<double>(wanted_hz)) !=
        paInvalidSampleRate)
      return;
  }
  sample_rate_hz_ = static_cast<std::size_t>(std::lround(device_.sample_rate_hz));
#ifndef PERIPHON_WITH_SOXR
  throw DeviceError(
      codecs::needs_library(fmt::format("sound device \"{}\": does not take {} Hz until the "
                                        "system's settings say so, and resampling",
                                        device_.name, wanted_hz),
                            codecs::soxr_library));
#endif
  say(NoticeCode::device_resampled,
      fmt::format("does not take {} Hz, so the sound is resampled to {} Hz", wanted_hz,
                  sample_rate_hz_));
}

void DeviceSupervisor::start(std::shared_ptr<DeviceFeed> feed) {
  feed_ = std::move(feed);
  open();
  started_ = true;
}

bool DeviceSupervisor::lost() const PERIPHON_NONBLOCKING {
  return given_up_ || (recovering_ && silent_seconds() > lost_seconds);
}

double DeviceSupervisor::silent_seconds() const PERIPHON_NONBLOCKING {
  const double alive = alive_at_seconds_;
  return alive == 0 ? 0 : steady_seconds() - alive;
}

void DeviceSupervisor::say(NoticeCode code, const std::string& text) {
  const std::lock_guard lock(mutex_);
  notices_.about(fmt::format("sound device \"{}\"", name_)).say(code, text);
}

PaStreamParameters DeviceSupervisor::parameters(std::size_t channels) const {
  const bool jack =
      device_.system.starts_with("JACK");  // It keeps its own time, at real-time priority.
  const double usual =
      jack ? device_.latency_seconds : std::max(device_.latency_seconds, default_latency_seconds);
  return {device_.number, static_cast<int>(channels), paFloat32,
          options_.latency_seconds.value_or(usual), host_stream_info(device_)};
}

int DeviceSupervisor::callback(const void* /*input*/, void* output, unsigned long frames,
                               const PaStreamCallbackTimeInfo* time, PaStreamCallbackFlags flags,
                               void* context) PERIPHON_NONBLOCKING {
  CallbackContext& stream = *static_cast<CallbackContext*>(context);
  DeviceSupervisor& supervisor = *stream.supervisor;
  ++supervisor.callbacks_running_;
  const bool cut = stream.cut;
  if (cut) {
    std::fill_n(static_cast<float*>(output), stream.channels * frames, 0.0F);
  } else {
    const double queued_seconds = time->outputBufferDacTime - time->currentTime;
    bool underran = (flags & paOutputUnderflow) != 0;
    if (stream.underrun_timer) {
      underran |=
          stream.underrun_timer->follows_gap(time->currentTime, time->outputBufferDacTime, frames);
    } else {
      const double length_seconds = seconds_in(frames, supervisor.feed_->sample_rate_hz());
      underran = stream.stall_detector.follows_underrun(
          time->currentTime, std::max(queued_seconds, supervisor.latency_seconds()), length_seconds,
          underran);
    }
    supervisor.fill(static_cast<float*>(output), frames, queued_seconds, underran);
  }
  --supervisor.callbacks_running_;
  return cut ? paAbort : paContinue;
}

void DeviceSupervisor::fill(float* out, std::size_t frames, double reported_latency_seconds,
                            bool underran) PERIPHON_NONBLOCKING {
  if (stopping_) {
    std::fill_n(out, routing_.outputs.size() * frames, 0.0F);
    return;
  }
  if (underran && callbacks_ > 0) feed_->count_underrun();
  // Some hosts leave their times at 0.
  const double latency = reported_latency_seconds > 0 && reported_latency_seconds < 2
                             ? reported_latency_seconds
                             : latency_seconds_.load();
  if (unrouted_.empty()) feed_->pull({.interleaved = out}, frames, latency);
  for (std::size_t done = 0; !unrouted_.empty() && done < frames; done += routed_piece_frames) {
    const std::size_t piece = std::min(routed_piece_frames, frames - done);
    feed_->pull({.interleaved = unrouted_.data()}, piece,
                latency + seconds_in(done, feed_->sample_rate_hz()));
    routing_.apply(unrouted_.data(), out + done * routing_.outputs.size(), piece);
  }
  alive_at_seconds_ = steady_seconds();
  ++callbacks_;
}

void DeviceSupervisor::open() {
  ended_ = false;
  callbacks_ = 0;
  if (!open_pulse()) open_portaudio();
  alive_at_seconds_ = opened_at_seconds_ = steady_seconds();
}

void DeviceSupervisor::route_to(OutputPositions outputs) {
  // A stream that could not be closed may still be inside fill().
  while (callbacks_running_ > 0) std::this_thread::yield();
  OutputPositions channels = positions_in_mask(feed_->channel_mask(), feed_->channels());
  const bool given = !options_.routing.empty();
  routing_ = given ? route_as_given(std::move(channels), std::move(outputs), options_.routing)
                   : route_by_name(std::move(channels), std::move(outputs));
  unrouted_.assign(routing_.is_straight() ? 0 : routed_piece_frames * feed_->channels(), 0);
  if (!given && routing_.lacks_outputs()) {
    say(NoticeCode::device_routing,
        codecs::advise(
            "has no output named for some of the loudspeakers, so it gets {}; --route changes this",
            routing_.in_words()));
  } else if (options_.verbose) {
    say(NoticeCode::device_routing, "gets " + routing_.in_words());
  }
}

bool DeviceSupervisor::open_pulse() {
  const bool given = !options_.routing.empty();
  const auto address = given || feed_->channels() > 2 ? pulse_address_of(device_) : std::nullopt;
  auto pulse = address ? PulseOutput::connect(*address) : nullptr;
  if (!pulse) return false;
  const OutputPositions outputs = pulse->outputs();
  const OutputPositions channels = positions_in_mask(feed_->channel_mask(), feed_->channels());
  // A sink with too few outputs still plays named loudspeakers, mixed down by the server.
  const bool mixed = !given && outputs.size() < channels.size() && feed_->channel_mask() != 0;
  if (mixed) {
    say(NoticeCode::device_routing,
        fmt::format("has {} outputs, so the sound server mixes Periphon's {} channels down to them",
                    outputs.size(), channels.size()));
  } else {
    check_outputs(device_.name, outputs.size(), outputs_needed(options_, channels.size()));
  }
  route_to(mixed ? channels : outputs);
  const auto latency =
      pulse->start(mixed ? std::optional(channels) : std::nullopt, feed_->sample_rate_hz(),
                   parameters(channels.size()).suggestedLatency,
                   {[this](float* out, std::size_t frames, double reported, bool underran) {
                      ++callbacks_running_;
                      fill(out, frames, reported, underran);
                      --callbacks_running_;
                    },
                    [this] { ended_ = true; }});
  if (!latency)
    throw DeviceError(codecs::advise(
        "sound device \"{}\": its sound server refuses the stream; choose another from "
        "`periphon devices`",
        device_.name));
  latency_seconds_ = *latency;
  pulse_ = std::move(pulse);
  return true;
}

void DeviceSupervisor::open_portaudio() {
  const auto held = PortAudioSession::lock();
  const std::size_t needed = outputs_needed(options_, feed_->channels());
  check_outputs(device_.name, device_.channels, needed);
  route_to(options_.routing.empty()
               ? host_outputs(device_, positions_in_mask(feed_->channel_mask(), needed))
               : OutputPositions(needed, no_position));
  auto context = std::make_unique<CallbackContext>();
  context->supervisor = shared_from_this();
  context->channels = routing_.outputs.size();
  if (device_.system == wasapi_system) {
    // PortAudio gives the period at which Windows mixes as the device's high latency.
    context->underrun_timer.emplace(
        feed_->sample_rate_hz(),
        std::max(0.01, Pa_GetDeviceInfo(device_.number)->defaultHighOutputLatency));
  }
  const PaError error = start_stream(*context, true);
  if (error != paNoError) {
    throw DeviceError(codecs::advise(
        "sound device \"{}\": cannot be opened ({}); close what is using it, or choose "
        "another from `periphon devices`",
        device_.name, Pa_GetErrorText(error)));
  }
  context_ = context.release();
}

PaError DeviceSupervisor::start_stream(CallbackContext& context, bool realtime) {
  const PaStreamParameters output = parameters(context.channels);
  PaStream* stream = nullptr;
  PaError error = Pa_OpenStream(
      &stream, nullptr, &output, static_cast<double>(feed_->sample_rate_hz()),
      host_callback_frames(device_, feed_->sample_rate_hz()), paNoFlag, callback, &context);
  if (error != paNoError) return error;
  latency_seconds_ = Pa_GetStreamInfo(stream)->outputLatency;
  Pa_SetStreamFinishedCallback(stream, [](void* given) {
    if (auto* held_by = static_cast<CallbackContext*>(given); !held_by->cut)
      held_by->supervisor->ended_ = true;
  });
  const bool asked = realtime && ask_for_realtime_priority(device_, stream);
  // Opening can take so long that the owner has gone meanwhile.
  if (!stopping_) error = Pa_StartStream(stream);
  if (error == paNoError) {
    stream_ = stream;
    return error;
  }
  Pa_CloseStream(stream);
  ended_ = false;
  // PortAudio goes on by itself only if the priority is refused with EPERM.
  return asked ? start_stream(context, false) : error;
}

void DeviceSupervisor::close() {
  pulse_.reset();
  try {
    if (PaStream* stream = std::exchange(stream_, nullptr)) {
      context_->cut = true;
      const auto held = PortAudioSession::lock();
      if (Pa_CloseStream(stream) == paNoError) delete context_;
    }
    session_.reset();
  } catch (const DeviceError& error) {
    say(NoticeCode::device_stopped, error.what());
  }
}

void DeviceSupervisor::reopen() {
  if (is_open()) {
    // A device that opens but never plays must not be tried for ever.
    if (reopened_ && callbacks_ < 10) given_up_ = true;
    stopped_name_ = device_.name;
    say(NoticeCode::device_stopped, "has stopped; trying to open it again");
    feed_->count_underrun();
    feed_->resume_gently();
  }
  close();
  if (given_up_ || stopping_) return;
  reopened_ = true;
  try {
    session_.emplace(options_.verbose);  // Only starting again makes it look for devices again.
    const auto listed = PortAudioSession::outputs();
    use(options_.device.empty() ? choose_output(listed, "")
                                : find_output_again(listed, device_, listed_),
        listed);
    open();
    say(NoticeCode::device_back, device_.name == stopped_name_
                                     ? "is back"
                                     : fmt::format("plays in place of \"{}\"", stopped_name_));
  } catch (const DeviceError&) {
    return;  // We try again until it counts as lost.
  }
}

}  // namespace periphon::engine
