#include "periphon/tracker.hpp"

#include <atomic>
#include <deque>
#include <mutex>
#include <set>
#include <thread>

#include "base/clock.hpp"
#include "base/notice_sink.hpp"
#include "tracking/pose_decoder.hpp"

namespace periphon {
namespace {

constexpr int idle_poll_ms = 50;
constexpr double silence_seconds = 1;
constexpr double first_pose_patience_seconds = 3;
constexpr std::size_t max_reasons_reported = 20;

}  // namespace

class Tracker::State {
 public:
  State(const TrackerOptions& options, Listener* listener, const NoticeHandler& on_notice)
      : notices_(engine::NoticeSink(on_notice).about("tracker")),
        decoder_(engine::profile_of(options.source), options.mapping),
        source_(engine::open_tracker_source(options.source, notices_)),
        port_(source_->port()),
        description_(port_ == 0 ? source_->place()
                                : fmt::format("{}, for {}", source_->place(), decoder_.expected())),
        listener_(listener),
        thread_([this] { run(); }) {}

  ~State() {
    stopping_ = true;
    thread_.join();
  }
  State(const State&) = delete;
  State& operator=(const State&) = delete;

  std::uint16_t port() const { return port_; }
  const std::string& description() const { return description_; }

  void set_listener(Listener* listener) {
    const std::lock_guard lock(mutex_);
    listener_ = listener;
    if (listener != nullptr && place_) listener->set_place(*place_);
    if (listener != nullptr && status_.poses > 0) listener->set_pose(status_.head);
  }

  TrackerStatus status() const {
    const std::lock_guard lock(mutex_);
    TrackerStatus status = status_;
    status.place = place_;
    if (arrivals_.empty()) return status;
    status.silent_seconds = engine::steady_seconds() - arrivals_.back();
    if (arrivals_.back() > arrivals_.front() && status.silent_seconds < silence_seconds) {
      status.rate_hz =
          static_cast<double>(arrivals_.size() - 1) / (arrivals_.back() - arrivals_.front());
    }
    return status;
  }

 private:
  void run() {
    const double started = engine::steady_seconds();
    while (!stopping_) {
      if (const auto head = receive_pose()) deliver(*head);
      const auto silent = status().silent_seconds;
      if (silent ? *silent > silence_seconds
                 : engine::steady_seconds() - started > first_pose_patience_seconds) {
        if (!std::exchange(said_silent_, true))
          notices_.say(NoticeCode::tracker_silent, silent ? "silent for 1 s; holding the last pose"
                                                          : "no pose yet on " + description_);
      }
    }
  }

  /// Axes that come as separate messages are gathered into one pose.
  std::optional<Pose> receive_pose() {
    std::optional<Pose> head;
    std::string assumed;
    for (int count = 0; count < 4; ++count) {
      const auto arrived = source_->receive(count == 0 ? idle_poll_ms : 1);
      if (!arrived) break;
      const auto result = decoder_.decode(*arrived);
      for (const std::string& reason : result.ignored) ignore(reason);
      if (result.place) deliver(*result.place);
      if (result.head) std::tie(head, assumed) = std::tie(result.head, result.assumed);
      if (!result.partial) break;
    }
    if (!assumed.empty()) notices_.say(NoticeCode::value_assumed, assumed);
    return head;
  }

  void ignore(const std::string& reason) {
    if (reasons_.size() < max_reasons_reported && reasons_.insert(reason).second)
      notices_.say(NoticeCode::tracker_packet_ignored, "ignored " + reason);
    const std::lock_guard lock(mutex_);
    ++status_.ignored;
    status_.last_ignored = reason;
  }

  void deliver(const Place& place) {
    const std::lock_guard lock(mutex_);
    place_ = place;
    if (listener_ != nullptr) listener_->set_place(place);
  }

  void deliver(const Pose& head) {
    if (std::exchange(said_silent_, false))
      notices_.say(NoticeCode::tracker_back, "poses are arriving");
    const std::lock_guard lock(mutex_);
    if (listener_ != nullptr) listener_->set_pose(head);
    status_.head = head;
    ++status_.poses;
    arrivals_.push_back(engine::steady_seconds());
    while (arrivals_.front() < arrivals_.back() - 1) arrivals_.pop_front();
  }

  engine::NoticeSink notices_;
  engine::PoseDecoder decoder_;
  std::unique_ptr<engine::TrackerSource> source_;
  std::uint16_t port_;
  std::string description_;
  Listener* listener_;
  std::set<std::string> reasons_;
  bool said_silent_ = false;
  mutable std::mutex mutex_;
  TrackerStatus status_;
  std::optional<Place> place_;
  std::deque<double> arrivals_;  ///< The last second's.
  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is released.
Tracker::Tracker(const TrackerOptions& options, Listener* listener, NoticeHandler on_notice)
    : state_(std::make_unique<State>(options, listener, on_notice)) {}

Tracker::~Tracker() = default;

void Tracker::set_listener(Listener* listener) { state_->set_listener(listener); }
std::uint16_t Tracker::port() const { return state_->port(); }
std::string Tracker::description() const { return state_->description(); }
TrackerStatus Tracker::status() const { return state_->status(); }

}  // namespace periphon
