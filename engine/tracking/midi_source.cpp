#ifdef PERIPHON_WITH_RTMIDI

#include <RtMidi.h>

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <filesystem>
#include <mutex>

#include "base/clock.hpp"
#include "codecs/letter_case.hpp"
#include "tracking/midi_decoder.hpp"

namespace periphon::engine {
namespace {

constexpr const char* midi_client_name = "Periphon";
/// A pose's controllers come a millisecond apart on a MIDI cable.
constexpr std::chrono::milliseconds burst_gap(3);
constexpr double midi_retry_seconds = 1;
constexpr std::size_t max_queued_midi = 4096;

struct MidiPort {
  RtMidi::Api api;
  unsigned number;
  std::string name;
};

bool mentions(const std::string& name, const std::string& part) {
  return codecs::lower_case(name).find(codecs::lower_case(part)) != std::string::npos;
}

/// Null if that system is missing. RtMidi's later errors are dropped: a port that failed is silent.
template <class Client>
std::unique_ptr<Client> midi_client(RtMidi::Api api) try {
  // RtMidi and ALSA would each print a complaint.
  if (std::error_code unused;
      api == RtMidi::LINUX_ALSA && !std::filesystem::exists("/dev/snd/seq", unused))
    return nullptr;
  auto client = std::make_unique<Client>(api, midi_client_name);
  client->setErrorCallback([](RtMidiError::Type, const std::string&, void*) {});
  return client;
} catch (const RtMidiError&) {
  return nullptr;
}

std::vector<MidiPort> ports_of(RtMidi* client, RtMidi::Api api) {
  std::vector<MidiPort> ports;
  for (unsigned number = 0; client != nullptr && number < client->getPortCount(); ++number) {
    std::string name = client->getPortName(number);
    if (!name.starts_with(midi_client_name)) ports.push_back({api, number, std::move(name)});
  }
  return ports;
}

class MidiSource final : public TrackerSource {
 public:
  MidiSource(std::string wanted, NoticeSink notices)
      : wanted_(std::move(wanted)), notices_(std::move(notices)) {
    std::vector<RtMidi::Api> apis;
    RtMidi::getCompiledApi(apis);
    // One at a time, since RtMidi's own choice gives up at the first that is missing.
    std::vector<MidiPort> all;
    for (const RtMidi::Api api : apis) {
      const auto ports = ports_of(midi_client<RtMidiIn>(api).get(), api);
      all.insert(all.end(), ports.begin(), ports.end());
      if (!matches_in(ports).empty()) break;
    }
    const std::vector<MidiPort> matches = matches_in(all);
    if (matches.size() != 1) refuse(matches.empty() ? all : matches, matches.size());
    port_ = matches.front();
    if (!connect())
      throw DeviceError(fmt::format(
          "MIDI port \"{}\": cannot be opened; close any program that holds it", port_.name));
  }

  std::optional<TrackerMessages> receive(int timeout_ms) override {
    TrackerMessages out;
    const auto until = std::chrono::steady_clock::now() + std::chrono::milliseconds(timeout_ms);
    while (out.messages.empty() && out.ignored.empty()) {
      const auto message =
          next_message(decoder_.in_burst() ? std::chrono::steady_clock::now() + burst_gap : until);
      message ? decoder_.take(*message, out) : decoder_.end_burst(out);
      if (!message || (!decoder_.in_burst() && std::chrono::steady_clock::now() > until)) break;
    }
    const bool heard = !out.messages.empty() || !out.ignored.empty();
    if (heard) tried_at_seconds_ = steady_seconds();
    if (steady_seconds() > tried_at_seconds_ + midi_retry_seconds) connect();
    return heard ? std::optional(out) : std::nullopt;
  }

  std::string place() const override { return fmt::format("MIDI port \"{}\"", port_.name); }

 private:
  using Message = std::vector<unsigned char>;

  std::vector<MidiPort> matches_in(const std::vector<MidiPort>& ports) const {
    const auto those = [&](const auto& fits) {
      std::vector<MidiPort> found;
      std::ranges::copy_if(ports, std::back_inserter(found), fits, &MidiPort::name);
      return found;
    };
    const auto likely = those([this](const std::string& name) {
      return wanted_.empty() ? mentions(name, "tracker") || mentions(name, "supperware")
                             : name == wanted_;
    });
    return !likely.empty() ? likely : those([this](const std::string& name) {
      return wanted_.empty() ? !mentions(name, "through") : mentions(name, wanted_);
    });
  }

  [[noreturn]] void refuse(const std::vector<MidiPort>& ports, std::size_t matches) const {
    if (ports.empty())
      throw DeviceError(
          "there is no MIDI input; plug the tracker in, and check that ALSA's sequencer or JACK is "
          "there on Linux");
    std::string names;
    for (const MidiPort& port : ports)
      names += fmt::format("{}\"{}\"", names.empty() ? "" : ", ", port.name);
    const std::string cause = wanted_.empty()
                                  ? "it is not clear which MIDI input is the head tracker"
                                  : fmt::format("{} MIDI input is called \"{}\"",
                                                matches == 0 ? "no" : "more than one", wanted_);
    throw DeviceError(fmt::format("{}; write midi:NAME, with a part of one of {}", cause, names));
  }

  /// A tracker that is plugged in again has a new port, and Supperware's has to be started again.
  bool connect() {
    tried_at_seconds_ = steady_seconds();
    auto input = midi_client<RtMidiIn>(port_.api);
    const auto matches = matches_in(ports_of(input.get(), port_.api));
    if (matches.size() != 1) {
      if (std::exchange(input_, nullptr))
        notices_.say(NoticeCode::tracker_silent, place() + " has gone; waiting for it");
      return false;
    }
    input->ignoreTypes(false);
    input->setCallback(on_message, this);
    input->openPort(matches.front().number, "tracker");
    if (!input->isPortOpen()) return false;
    input_ = std::move(input);
    start_supperware(matches.front().name);
    return true;
  }

  /// Its output is the one whose name begins and ends most like its input's.
  void start_supperware(const std::string& input_name) {
    output_ = midi_client<RtMidiOut>(port_.api);
    // Windows puts a number after each name, which differs between the two.
    const std::string device = input_name.substr(
        0, std::min(input_name.find(':'), input_name.find_last_not_of("0123456789 ") + 1));
    auto ports = ports_of(output_.get(), port_.api);
    std::erase_if(ports, [&](const MidiPort& other) { return !other.name.starts_with(device); });
    const auto port = std::ranges::max_element(ports, {}, [&](const MidiPort& other) {
      const std::string& name = other.name;
      return (std::ranges::mismatch(name, input_name).in1 - name.begin()) +
             (std::mismatch(name.rbegin(), name.rend(), input_name.rbegin(), input_name.rend())
                  .first -
              name.rbegin());
    });
    if (port == ports.end()) return;
    output_->openPort(port->number, "tracker control");
    output_->sendMessage(supperware_start.data(), supperware_start.size());
  }

  static void on_message(double /*seconds*/, Message* message, void* opaque) {
    auto& source = *static_cast<MidiSource*>(opaque);
    const std::lock_guard lock(source.mutex_);
    if (source.queue_.size() < max_queued_midi) source.queue_.push_back(*message);
    source.arrived_.notify_one();
  }

  std::optional<Message> next_message(std::chrono::steady_clock::time_point until) {
    std::unique_lock lock(mutex_);
    if (!arrived_.wait_until(lock, until, [this] { return !queue_.empty(); })) return std::nullopt;
    Message message = std::move(queue_.front());
    queue_.pop_front();
    return message;
  }

  std::string wanted_;
  NoticeSink notices_;
  MidiPort port_{};
  MidiDecoder decoder_;
  double tried_at_seconds_ = 0;
  std::mutex mutex_;
  std::condition_variable arrived_;
  std::deque<Message> queue_;
  std::unique_ptr<RtMidiOut> output_;
  std::unique_ptr<RtMidiIn> input_;  ///< Last, so that its callback stops first.
};

}  // namespace

std::unique_ptr<TrackerSource> open_midi_source(const std::string& name,
                                                const NoticeSink& notices) {
  return std::make_unique<MidiSource>(name, notices);
}

}  // namespace periphon::engine

#endif
