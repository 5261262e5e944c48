#pragma once

#include "device/device_stream.hpp"

namespace periphon::engine {

/// One feed's way to a sound device, which can be changed for another.
class DeviceOutput {
 public:
  /// Throws DeviceError or Cancelled, as do the next three.
  DeviceOutput(DeviceOptions options, NoticeSink notices, KeepGoing keep_going);

  std::size_t choose_rate(std::size_t wanted_hz) { return current_.load()->choose_rate(wanted_hz); }
  void start(std::shared_ptr<DeviceFeed> feed);
  /// The feed should be silent by now, and keeps its rate. After a failure the old device plays on.
  void change_to(const DeviceOptions& options);

  /// What it says of its past stays readable.
  void close() { current_.load()->close(); }
  void let_fade_out() const { current_.load()->let_fade_out(); }
  std::string loss_message() const { return current_.load()->loss_message(); }
  /// These two are real-time safe, from any thread.
  bool lost() const PERIPHON_NONBLOCKING { return stranded_ || current_.load()->lost(); }
  std::uint64_t underruns() const PERIPHON_NONBLOCKING { return feed_->underruns(); }

 private:
  void connect(const DeviceOptions& options, const KeepGoing& keep_going);

  DeviceOptions options_;
  NoticeSink notices_;
  KeepGoing keep_going_;
  std::shared_ptr<DeviceFeed> feed_;
  /// Closed ones are kept, since another thread may still be asking one whether it was lost.
  std::vector<std::unique_ptr<DeviceStream>> streams_;
  std::atomic<DeviceStream*> current_{nullptr};
  std::atomic<bool> stranded_{false};  ///< Neither the new device nor the old one would open.
};

}  // namespace periphon::engine
