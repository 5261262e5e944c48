#include <algorithm>
#include <mutex>

#include "base/polling_thread.hpp"
#include "tracking/mapping_fit.hpp"
#include "tracking/tracker_source.hpp"

namespace periphon {

class TrackerCalibration::State {
 public:
  State(const std::string& given, const NoticeHandler& on_notice)
      : source_(given),
        connection_(
            engine::open_tracker_source(given, engine::NoticeSink(on_notice).about("tracker"))),
        port(connection_->port()),
        place(connection_->place()),
        thread_([this] { receive(); }, std::chrono::milliseconds(0)) {}

  void capture(Step step) {
    const auto index = static_cast<std::size_t>(step);
    if (index >= steps_.size()) throw UsageError("that is not a step of the calibration");
    const std::lock_guard lock(mutex_);
    if (newest_.empty())
      throw DeviceError("tracker: nothing has arrived on " + place +
                        "; start the sender, and check its address and port");
    steps_[index] = newest_;
  }

  Result fit() const {
    const std::lock_guard lock(mutex_);
    if (std::ranges::any_of(steps_, &engine::TrackerValues::empty))
      throw UsageError("the calibration lacks a step; capture all four first");
    return engine::fit_mapping(steps_, source_);
  }

 private:
  void receive() {
    constexpr std::size_t most_addresses = 64;
    constexpr std::size_t most_values = 32;
    const auto arrived = connection_->receive(20);
    if (!arrived) return;
    const std::lock_guard lock(mutex_);
    for (const engine::OscMessage& message : arrived->messages) {
      if (message.values.size() <= most_values &&
          (newest_.size() < most_addresses || newest_.contains(message.address)))
        newest_[message.address] = message.values;
    }
  }

  std::string source_;
  std::unique_ptr<engine::TrackerSource> connection_;
  mutable std::mutex mutex_;
  engine::TrackerValues newest_;
  std::array<engine::TrackerValues, 4> steps_;

 public:
  const std::uint16_t port;
  const std::string place;

 private:
  engine::PollingThread thread_;
};

TrackerCalibration::TrackerCalibration(const std::string& source, const NoticeHandler& on_notice)
    : state_(std::make_unique<State>(source, on_notice)) {}
TrackerCalibration::~TrackerCalibration() = default;

std::uint16_t TrackerCalibration::port() const { return state_->port; }
std::string TrackerCalibration::description() const { return state_->place; }
void TrackerCalibration::capture(Step step) { state_->capture(step); }
TrackerCalibration::Result TrackerCalibration::fit() const { return state_->fit(); }

}  // namespace periphon
