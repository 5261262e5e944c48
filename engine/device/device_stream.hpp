#pragma once

#include <memory>
#include <thread>

#include "base/notice_sink.hpp"
#include "device/device_feed.hpp"
#include "periphon/device.hpp"
#include "render/nonblocking.hpp"

namespace periphon::engine {

class DeviceSupervisor;

/// A PortAudio stream that pulls from a DeviceFeed, and opens again if its device goes away.
/// Once it is destroyed the feed is never pulled again, even if PortAudio is stuck.
class DeviceStream {
 public:
  /// Finds the device. Throws DeviceError or Cancelled, as do choose_rate and start.
  DeviceStream(const DeviceOptions& options, NoticeSink notices, KeepGoing keep_going);
  ~DeviceStream();
  DeviceStream(const DeviceStream&) = delete;
  DeviceStream& operator=(const DeviceStream&) = delete;

  std::string name() const;

  /// `wanted_hz` or, with a notice, the device's own rate.
  std::size_t choose_rate(std::size_t wanted_hz);
  void start(std::shared_ptr<DeviceFeed> feed);

  /// The feed is never pulled after this. It may still be asked whether it was lost.
  void close();
  /// Waits for a fade that has just been asked for to be heard.
  void let_fade_out() const;

  /// Whether it has been silent too long to hope for. Real-time safe.
  bool lost() const PERIPHON_NONBLOCKING;
  std::string loss_message() const;

 private:
  /// If the step fails or is cancelled, the stream is stopped.
  void run_step(std::function<void()> step);
  void stop(std::chrono::milliseconds patience);

  KeepGoing keep_going_;
  std::shared_ptr<DeviceSupervisor> supervisor_;
  std::thread thread_;
};

}  // namespace periphon::engine
