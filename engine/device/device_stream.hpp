#pragma once

#include <memory>
#include <thread>

#include "device/device_feed.hpp"
#include "periphon/device.hpp"

namespace periphon::engine {

/// A PortAudio stream that pulls from a DeviceFeed, and opens again if its device goes away.
///
/// PortAudio can block for good on a lost device. So after start(), only a keeper thread calls it;
/// we never wait long for that thread, and it shares ownership of all that the callback touches.
class DeviceStream {
 public:
  /// Finds the device. Throws DeviceError, as do choose_rate and start.
  DeviceStream(const DeviceOptions& options, NoticeHandler on_notice);
  ~DeviceStream();
  DeviceStream(const DeviceStream&) = delete;
  DeviceStream& operator=(const DeviceStream&) = delete;

  const std::string& name() const;

  /// `wanted_hz` or, with a notice, the device's own rate.
  std::size_t choose_rate(std::size_t wanted_hz);
  void start(std::shared_ptr<DeviceFeed> feed);

  /// Waits for a fade that has just been asked for to be heard.
  void let_fade_out() const;

  /// Whether it has been silent too long to hope for. Real-time safe.
  bool lost() const noexcept;
  std::string loss_message() const;

 private:
  class DeviceSupervisor;
  std::shared_ptr<DeviceSupervisor> keeper_;
  std::thread thread_;
};

}  // namespace periphon::engine
