#pragma once

#include <portaudio.h>

#include <chrono>
#include <condition_variable>
#include <future>

#include "base/notice_sink.hpp"
#include "device/device_feed.hpp"
#include "device/portaudio_session.hpp"
#include "device/pulse_output.hpp"
#include "device/stall_detector.hpp"
#include "device/underrun_timer.hpp"
#include "render/nonblocking.hpp"

namespace periphon::engine {

/// Makes every PortAudio call for one stream on one thread, and opens the stream again if it stops:
/// on the same device if one was named, and otherwise on whichever is the default by then.
///
/// PortAudio can block for good on a lost device. So nobody waits long for that thread, and it
/// shares ownership of this.
class DeviceSupervisor : public std::enable_shared_from_this<DeviceSupervisor> {
 public:
  DeviceSupervisor(DeviceOptions options, NoticeSink notices);

  /// The thread's body. It returns after stop(), or when the device is lost.
  void run();
  /// Has the thread do one of the three steps below.
  std::future<void> submit(std::function<void()> step);
  /// Once this returns, the feed and the notices are never used again. Returns whether the thread
  /// finished within that time.
  bool stop(std::chrono::milliseconds patience);

  /// These throw DeviceError.
  void find_device();
  /// Keeps the rate unless the device refuses it. See sample_rate_hz().
  void choose_rate(std::size_t wanted_hz);
  void start(std::shared_ptr<DeviceFeed> feed);

  /// For any thread. It changes if the default device does.
  std::string name() const;
  std::size_t sample_rate_hz() const { return sample_rate_hz_; }
  double latency_seconds() const noexcept { return latency_seconds_; }
  bool lost() const PERIPHON_NONBLOCKING;

 private:
  /// What a stream's callbacks are given. It is leaked if the stream cannot be closed.
  struct CallbackContext {
    std::shared_ptr<DeviceSupervisor> supervisor;
    std::size_t channels = 0;
    std::optional<UnderrunTimer> underrun_timer;  ///< Where the system reports none.
    StallDetector stall_detector;                 ///< Elsewhere.
    std::atomic<bool> cut{false};
  };

  static int callback(const void* input, void* output, unsigned long frames,
                      const PaStreamCallbackTimeInfo* time, PaStreamCallbackFlags flags,
                      void* context) PERIPHON_NONBLOCKING;
  void fill(float* out, std::size_t frames, double reported_latency_seconds, bool underran)
      PERIPHON_NONBLOCKING;
  bool is_open() const { return stream_ != nullptr || pulse_ != nullptr; }
  double silent_seconds() const PERIPHON_NONBLOCKING;
  void say(NoticeCode code, const std::string& text);
  PaStreamParameters parameters(std::size_t channels) const;
  void watch(double slept_at_seconds);
  void open();
  void route_to(OutputPositions outputs);
  bool open_pulse();
  void open_portaudio();
  PaError start_stream(CallbackContext& context, bool realtime);
  void use(const DeviceInfo& device, std::vector<DeviceInfo> listed);
  void close();
  void reopen();

  // The thread's own, or else set before the stream starts.
  DeviceOptions options_;
  std::optional<PortAudioSession> session_;
  DeviceInfo device_;
  std::vector<DeviceInfo> listed_;  ///< The devices that were there when it was found.
  std::string stopped_name_;
  std::size_t sample_rate_hz_ = 0;
  std::shared_ptr<DeviceFeed> feed_;
  OutputRouting routing_;
  std::vector<float> unrouted_;  ///< Empty if the routing is straight.
  std::unique_ptr<PulseOutput> pulse_;
  PaStream* stream_ = nullptr;
  CallbackContext* context_ = nullptr;
  bool started_ = false;
  bool reopened_ = false;
  double opened_at_seconds_ = 0;

  std::atomic<double> latency_seconds_{0};
  std::atomic<double> alive_at_seconds_{0};
  std::atomic<std::uint64_t> callbacks_{0};
  std::atomic<int> callbacks_running_{0};
  std::atomic<bool> ended_{false};
  std::atomic<bool> recovering_{false};
  std::atomic<bool> given_up_{false};
  std::atomic<bool> stopping_{false};

  mutable std::mutex mutex_;  ///< For the rest.
  std::condition_variable wake_;
  std::string name_;
  NoticeSink notices_;
  std::packaged_task<void()> step_;
  bool closed_ = false;
};

}  // namespace periphon::engine
