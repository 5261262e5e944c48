#include "device/device_stream.hpp"

#include "device/cancellable_wait.hpp"
#include "device/device_supervisor.hpp"

namespace periphon::engine {
namespace {

constexpr std::chrono::milliseconds close_patience(700);
constexpr std::chrono::milliseconds cancel_patience(50);

}  // namespace

DeviceStream::DeviceStream(const DeviceOptions& options, NoticeSink notices, KeepGoing keep_going)
    : keep_going_(std::move(keep_going)),
      supervisor_(std::make_shared<DeviceSupervisor>(options, std::move(notices))),
      thread_([supervisor = supervisor_] { supervisor->run(); }) {
  run_step([supervisor = supervisor_.get()] { supervisor->find_device(); });
}

DeviceStream::~DeviceStream() { close(); }

void DeviceStream::close() { stop(close_patience); }

void DeviceStream::stop(std::chrono::milliseconds patience) {
  if (!thread_.joinable()) return;
  supervisor_->stop(patience) ? thread_.join() : thread_.detach();
}

void DeviceStream::run_step(std::function<void()> step) {
  try {
    wait_cancellably(supervisor_->submit(std::move(step)), keep_going_);
  } catch (const Cancelled&) {
    stop(cancel_patience);
    throw;
  } catch (...) {
    stop(close_patience);
    throw;
  }
}

std::string DeviceStream::name() const { return supervisor_->name(); }

std::size_t DeviceStream::choose_rate(std::size_t wanted_hz) {
  run_step([supervisor = supervisor_.get(), wanted_hz] { supervisor->choose_rate(wanted_hz); });
  return supervisor_->sample_rate_hz();
}

void DeviceStream::start(std::shared_ptr<DeviceFeed> feed) {
  run_step([supervisor = supervisor_.get(), feed = std::move(feed)] { supervisor->start(feed); });
}

void DeviceStream::let_fade_out() const {
  std::this_thread::sleep_for(
      std::chrono::duration<double>(2 * supervisor_->latency_seconds() + 0.05));
}

bool DeviceStream::lost() const PERIPHON_NONBLOCKING { return supervisor_->lost(); }

std::string DeviceStream::loss_message() const {
  return fmt::format(
      "sound device \"{}\": was lost and did not come back; check its cable or sound server, and "
      "play again",
      supervisor_->name());
}

}  // namespace periphon::engine
