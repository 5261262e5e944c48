#include "device/device_stream.hpp"

#include <portaudio.h>

#include <condition_variable>

#include "base/clock.hpp"
#include "device/portaudio_session.hpp"

namespace periphon::engine {
namespace {

constexpr double stalled_seconds = 1;
constexpr double lost_seconds = 3.5;
/// A null sink or a Bluetooth link can take this long over its first buffer.
constexpr double start_grace_seconds = 3;
constexpr std::chrono::milliseconds watch_interval(100);
constexpr std::chrono::milliseconds close_patience(700);
/// What sound servers offer as "low" is too little for a callback without real-time priority.
constexpr double default_latency_seconds = 0.02;

}  // namespace

class DeviceStream::DeviceSupervisor : public std::enable_shared_from_this<DeviceSupervisor> {
 public:
  DeviceSupervisor(DeviceOptions options, NoticeHandler on_notice)
      : options_(std::move(options)),
        on_notice_(std::move(on_notice)),
        session_(std::in_place, options_.verbose),
        device_(PortAudioSession::find_output(options_.device)),
        name_(device_.name) {
    const double latency = options_.latency_seconds.value_or(0);
    if (!(latency >= 0 && latency <= 0.5))
      throw UsageError("the device latency is out of range; use 0 to 500 ms");
  }

  std::size_t choose_rate(std::size_t wanted_hz) {
    const PaStreamParameters output = parameters(std::min<std::size_t>(2, device_.channels));
    {
      const auto held = PortAudioSession::lock();
      if (Pa_IsFormatSupported(nullptr, &output, static_cast<double>(wanted_hz)) !=
          paInvalidSampleRate)
        return wanted_hz;
    }
    const auto own_hz = static_cast<std::size_t>(std::lround(device_.sample_rate_hz));
    say(fmt::format("does not take {} Hz, so the sound is resampled to {} Hz", wanted_hz, own_hz));
    return own_hz;
  }

  void start(std::shared_ptr<DeviceFeed> feed) {
    feed_ = std::move(feed);
    if (feed_->channels() > device_.channels) {
      throw DeviceError(fmt::format(
          "{}: has {} channels, and this output needs {}; choose another device or --to", name_,
          device_.channels, feed_->channels()));
    }
    open();
  }

  /// The keeper thread.
  void watch() {
    std::unique_lock lock(mutex_);
    while (!given_up_) {
      const double slept_at = steady_seconds();
      if (wake_.wait_for(lock, watch_interval, [this] { return stopping_; })) break;
      lock.unlock();
      // If we overslept, the whole process was stopped, and the silence says nothing of the device.
      if (steady_seconds() - slept_at > stalled_seconds) alive_at_seconds_ = steady_seconds();
      const bool stalled = silent_seconds() > stalled_seconds &&
                           steady_seconds() > opened_at_seconds_ + start_grace_seconds;
      if (stream_ == nullptr || ended_ || stalled) {
        recovering_ = true;
        reopen();
        recovering_ = stream_ == nullptr;
      }
      if (lost()) given_up_ = true;
      lock.lock();
    }
    lock.unlock();
    close();
    lock.lock();
    closed_ = true;
    wake_.notify_all();
  }

  /// Returns whether the keeper thread has finished. If not, it says nothing more.
  bool stop() {
    std::unique_lock lock(mutex_);
    stopping_ = true;
    wake_.notify_all();
    const bool closed = wake_.wait_for(lock, close_patience, [this] { return closed_; });
    on_notice_ = nullptr;
    return closed;
  }

  bool lost() const noexcept {
    return given_up_ || (recovering_ && silent_seconds() > lost_seconds);
  }
  const std::string& name() const { return name_; }
  double latency_seconds() const { return latency_seconds_; }

 private:
  /// What a stream's callbacks are given. It is leaked if the stream cannot be closed.
  struct CallbackContext {
    std::shared_ptr<DeviceSupervisor> keeper;
    std::atomic<bool> cut{false};
  };

  double silent_seconds() const noexcept {
    const double alive = alive_at_seconds_;
    return alive == 0 ? 0 : steady_seconds() - alive;
  }

  void say(const std::string& text) {
    const std::lock_guard lock(mutex_);
    if (on_notice_) on_notice_(fmt::format("sound device \"{}\": {}", name_, text));
  }

  PaStreamParameters parameters(std::size_t channels) const {
    const bool jack =
        device_.system.starts_with("JACK");  // It keeps its own time, at real-time priority.
    const double usual =
        jack ? device_.latency_seconds : std::max(device_.latency_seconds, default_latency_seconds);
    return {device_.number, static_cast<int>(channels), paFloat32,
            options_.latency_seconds.value_or(usual), nullptr};
  }

  static int callback(const void* /*input*/, void* output, unsigned long frames,
                      const PaStreamCallbackTimeInfo* time, PaStreamCallbackFlags flags,
                      void* tether) noexcept {
    DeviceSupervisor& keeper = *static_cast<CallbackContext*>(tether)->keeper;
    if (static_cast<CallbackContext*>(tether)->cut) {
      std::fill_n(static_cast<float*>(output), frames * keeper.feed_->channels(), 0.0F);
      return paAbort;
    }
    if ((flags & paOutputUnderflow) != 0 && keeper.callbacks_ > 0)
      keeper.feed_->count_device_underrun();
    // Some hosts leave these times at 0.
    const double reported = time->outputBufferDacTime - time->currentTime;
    const double latency = reported > 0 && reported < 2 ? reported : keeper.latency_seconds_.load();
    keeper.feed_->pull({.interleaved = static_cast<float*>(output)}, frames, latency);
    keeper.alive_at_seconds_ = steady_seconds();
    ++keeper.callbacks_;
    return paContinue;
  }

  void open() {
    const auto held = PortAudioSession::lock();
    const PaStreamParameters output = parameters(feed_->channels());
    auto tether = std::make_unique<CallbackContext>();
    tether->keeper = shared_from_this();
    PaStream* stream = nullptr;
    PaError error =
        Pa_OpenStream(&stream, nullptr, &output, static_cast<double>(feed_->sample_rate_hz()),
                      paFramesPerBufferUnspecified, paNoFlag, callback, tether.get());
    if (error == paNoError) {
      latency_seconds_ = Pa_GetStreamInfo(stream)->outputLatency;
      Pa_SetStreamFinishedCallback(stream, [](void* given) {
        if (auto* held_by = static_cast<CallbackContext*>(given); !held_by->cut)
          held_by->keeper->ended_ = true;
      });
      ended_ = false;
      callbacks_ = 0;
      error = Pa_StartStream(stream);
      if (error != paNoError) Pa_CloseStream(stream);
    }
    if (error != paNoError) {
      throw DeviceError(fmt::format(
          "sound device \"{}\": cannot be opened ({}); close what is using it, or choose "
          "another from `periphon devices`",
          name_, Pa_GetErrorText(error)));
    }
    stream_ = stream;
    tether_ = tether.release();
    alive_at_seconds_ = opened_at_seconds_ = steady_seconds();
  }

  void close() {
    try {
      if (PaStream* stream = std::exchange(stream_, nullptr)) {
        tether_->cut = true;
        const auto held = PortAudioSession::lock();
        if (Pa_CloseStream(stream) == paNoError) delete tether_;
      }
      session_.reset();
    } catch (const DeviceError& error) {
      say(error.what());
    }
  }

  void reopen() {
    if (stream_ != nullptr) {
      // A device that opens but never plays must not be tried for ever.
      if (reopened_ && callbacks_ < 10) given_up_ = true;
      say("has stopped; trying to open it again");
      feed_->count_device_underrun();
      feed_->resume_gently();
    }
    close();
    if (given_up_) return;
    reopened_ = true;
    try {
      session_.emplace(options_.verbose);  // Only starting again makes it look for devices again.
      device_ = PortAudioSession::find_output(name_);
      open();
      say("is back");
    } catch (const DeviceError&) {
      return;  // We try again until it counts as lost.
    }
  }

  DeviceOptions options_;
  NoticeHandler on_notice_;
  std::optional<PortAudioSession> session_;
  DeviceInfo device_;
  const std::string name_;
  std::shared_ptr<DeviceFeed> feed_;
  PaStream* stream_ = nullptr;
  CallbackContext* tether_ = nullptr;
  bool reopened_ = false;
  double opened_at_seconds_ = 0;
  std::atomic<double> latency_seconds_{0};
  std::atomic<double> alive_at_seconds_{0};
  std::atomic<std::uint64_t> callbacks_{0};
  std::atomic<bool> ended_{false};
  std::atomic<bool> recovering_{false};
  std::atomic<bool> given_up_{false};
  std::mutex mutex_;
  std::condition_variable wake_;
  bool stopping_ = false;
  bool closed_ = false;
};

DeviceStream::DeviceStream(const DeviceOptions& options, NoticeHandler on_notice)
    : keeper_(std::make_shared<DeviceSupervisor>(options, std::move(on_notice))) {}

DeviceStream::~DeviceStream() {
  if (!thread_.joinable()) return;
  if (keeper_->stop()) {
    thread_.join();
  } else {
    thread_.detach();
  }
}

const std::string& DeviceStream::name() const { return keeper_->name(); }

std::size_t DeviceStream::choose_rate(std::size_t wanted_hz) {
  return keeper_->choose_rate(wanted_hz);
}

void DeviceStream::start(std::shared_ptr<DeviceFeed> feed) {
  keeper_->start(std::move(feed));
  thread_ = std::thread([keeper = keeper_] { keeper->watch(); });
}

void DeviceStream::let_fade_out() const {
  std::this_thread::sleep_for(std::chrono::duration<double>(2 * keeper_->latency_seconds() + 0.05));
}

bool DeviceStream::lost() const noexcept { return keeper_->lost(); }

std::string DeviceStream::loss_message() const {
  return fmt::format(
      "sound device \"{}\": was lost and did not come back; check its cable or sound server, and "
      "play again",
      keeper_->name());
}

}  // namespace periphon::engine
