#include "device/device_output.hpp"

#include "device/resampled_feed.hpp"

namespace periphon::engine {

DeviceOutput::DeviceOutput(DeviceOptions options, NoticeSink notices, KeepGoing keep_going)
    : options_(std::move(options)),
      notices_(std::move(notices)),
      keep_going_(std::move(keep_going)) {
  current_ =
      streams_.emplace_back(std::make_unique<DeviceStream>(options_, notices_, keep_going_)).get();
}

void DeviceOutput::start(std::shared_ptr<DeviceFeed> feed) {
  current_.load()->start(feed_ = std::move(feed));
}

void DeviceOutput::connect(const DeviceOptions& options, const KeepGoing& keep_going) {
  auto stream = std::make_unique<DeviceStream>(options, notices_, keep_going);
  const std::size_t rate_hz = stream->choose_rate(feed_->sample_rate_hz());
  feed_->resume_gently();
  stream->start(
      rate_hz == feed_->sample_rate_hz() ? feed_ : std::make_shared<ResampledFeed>(feed_, rate_hz));
  current_ = streams_.emplace_back(std::move(stream)).get();
  stranded_ = false;
}

void DeviceOutput::change_to(const DeviceOptions& options) {
  // First, since PortAudio sees new devices only when it starts afresh, and a card may be
  // exclusive.
  current_.load()->close();
  try {
    connect(options, keep_going_);
    options_ = options;
  } catch (const Error&) {
    try {
      connect(options_, {});
    } catch (const Error&) {
      stranded_ = true;
    }
    throw;
  }
}

}  // namespace periphon::engine
