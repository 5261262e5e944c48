#include "device/device_supervisor.hpp"

#include <thread>

#include "base/clock.hpp"

namespace periphon::engine {
namespace {

constexpr double stalled_seconds = 1;
constexpr double lost_seconds = 3.5;
/// A null sink or a Bluetooth link can take this long over its first buffer.
constexpr double start_grace_seconds = 3;
constexpr std::chrono::milliseconds watch_interval(100);
/// What sound servers offer as "low" is too little for a callback without real-time priority.
constexpr double default_latency_seconds = 0.02;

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
  if (stream_ == nullptr || ended_ || stalled) {
    recovering_ = true;
    reopen();
    recovering_ = stream_ == nullptr;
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
  device_ = PortAudioSession::find_output(options_.device);
  name_ = device_.name;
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
  say(NoticeCode::device_resampled,
      fmt::format("does not take {} Hz, so the sound is resampled to {} Hz", wanted_hz,
                  sample_rate_hz_));
}

void DeviceSupervisor::start(std::shared_ptr<DeviceFeed> feed) {
  feed_ = std::move(feed);
  if (feed_->channels() > device_.channels) {
    throw DeviceError(
        fmt::format("{}: has {} channels, and this output needs {}; choose another device or --to",
                    name_, device_.channels, feed_->channels()));
  }
  open();
  started_ = true;
}

bool DeviceSupervisor::lost() const noexcept {
  return given_up_ || (recovering_ && silent_seconds() > lost_seconds);
}

double DeviceSupervisor::silent_seconds() const noexcept {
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
          options_.latency_seconds.value_or(usual), nullptr};
}

int DeviceSupervisor::callback(const void* /*input*/, void* output, unsigned long frames,
                               const PaStreamCallbackTimeInfo* time, PaStreamCallbackFlags flags,
                               void* context) noexcept {
  const CallbackContext& stream = *static_cast<CallbackContext*>(context);
  DeviceSupervisor& supervisor = *stream.supervisor;
  const HostAudio<float> out{.interleaved = static_cast<float*>(output)};
  ++supervisor.callbacks_running_;
  if (stream.cut || supervisor.stopping_) {
    --supervisor.callbacks_running_;
    out.write_silence(supervisor.feed_->channels(), frames);
    return stream.cut ? paAbort : paContinue;
  }
  if ((flags & paOutputUnderflow) != 0 && supervisor.callbacks_ > 0)
    supervisor.feed_->count_underrun();
  // Some hosts leave these times at 0.
  const double reported = time->outputBufferDacTime - time->currentTime;
  supervisor.feed_->pull(
      out, frames, reported > 0 && reported < 2 ? reported : supervisor.latency_seconds_.load());
  --supervisor.callbacks_running_;
  supervisor.alive_at_seconds_ = steady_seconds();
  ++supervisor.callbacks_;
  return paContinue;
}

void DeviceSupervisor::open() {
  const auto held = PortAudioSession::lock();
  const PaStreamParameters output = parameters(feed_->channels());
  auto context = std::make_unique<CallbackContext>();
  context->supervisor = shared_from_this();
  PaStream* stream = nullptr;
  PaError error =
      Pa_OpenStream(&stream, nullptr, &output, static_cast<double>(feed_->sample_rate_hz()),
                    paFramesPerBufferUnspecified, paNoFlag, callback, context.get());
  if (error == paNoError) {
    latency_seconds_ = Pa_GetStreamInfo(stream)->outputLatency;
    Pa_SetStreamFinishedCallback(stream, [](void* given) {
      if (auto* held_by = static_cast<CallbackContext*>(given); !held_by->cut)
        held_by->supervisor->ended_ = true;
    });
    ended_ = false;
    callbacks_ = 0;
    // Opening can take so long that the owner has gone meanwhile.
    if (!stopping_) error = Pa_StartStream(stream);
    if (error != paNoError) Pa_CloseStream(stream);
  }
  if (error != paNoError) {
    throw DeviceError(
        fmt::format("sound device \"{}\": cannot be opened ({}); close what is using it, or choose "
                    "another from `periphon devices`",
                    name_, Pa_GetErrorText(error)));
  }
  stream_ = stream;
  context_ = context.release();
  alive_at_seconds_ = opened_at_seconds_ = steady_seconds();
}

void DeviceSupervisor::close() {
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
  if (stream_ != nullptr) {
    // A device that opens but never plays must not be tried for ever.
    if (reopened_ && callbacks_ < 10) given_up_ = true;
    say(NoticeCode::device_stopped, "has stopped; trying to open it again");
    feed_->count_underrun();
    feed_->resume_gently();
  }
  close();
  if (given_up_ || stopping_) return;
  reopened_ = true;
  try {
    session_.emplace(options_.verbose);  // Only starting again makes it look for devices again.
    device_ = PortAudioSession::find_output(name_);
    open();
    say(NoticeCode::device_back, "is back");
  } catch (const DeviceError&) {
    return;  // We try again until it counts as lost.
  }
}

}  // namespace periphon::engine
