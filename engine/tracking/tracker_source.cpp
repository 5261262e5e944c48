#include "tracking/tracker_source.hpp"

#include <charconv>
#include <cstring>

#include "codecs/left_out.hpp"
#include "tracking/tracker_profiles.hpp"
#include "tracking/udp_socket.hpp"

namespace periphon::engine {
namespace {

struct Endpoint {
  std::string host;
  std::uint16_t port = 0;
};

Endpoint parse_endpoint(const std::string& source, std::uint16_t usual_port) {
  const std::size_t first = source.find(':');
  Endpoint endpoint{"", usual_port};
  if (first == std::string::npos) return endpoint;
  const std::size_t last = source.rfind(':');
  if (last > first) endpoint.host = source.substr(first + 1, last - first - 1);
  if (endpoint.host.starts_with('[') && endpoint.host.ends_with(']'))
    endpoint.host = endpoint.host.substr(1, endpoint.host.size() - 2);
  const char* end = source.data() + source.size();
  if (const auto parsed = std::from_chars(source.data() + last + 1, end, endpoint.port);
      parsed.ec != std::errc() || parsed.ptr != end) {
    throw UsageError(
        fmt::format("the tracker \"{}\" does not end in a port up to 65535; write "
                    "PROFILE[:[HOST:]PORT], such as osc:9000",
                    source));
  }
  return endpoint;
}

class UdpSource final : public TrackerSource {
 public:
  explicit UdpSource(const Endpoint& endpoint)
      : host_(endpoint.host), socket_(host_, endpoint.port) {}

  std::optional<TrackerMessages> receive(int timeout_ms) override {
    const auto packet = socket_.receive(timeout_ms);
    return packet ? std::optional(messages_in(*packet)) : std::nullopt;
  }
  std::string place() const override {
    return fmt::format("{} port {}", host_.empty() ? "loopback" : host_, port());
  }
  std::uint16_t port() const override { return socket_.port(); }

 private:
  std::string host_;
  UdpSocket socket_;
};

}  // namespace

TrackerMessages messages_in(std::span<const std::uint8_t> packet) {
  TrackerMessages found{parse_osc(packet), {}};
  if (!found.messages.empty()) return found;
  OscMessage doubles{std::string(opentrack_address), "dddddd", std::vector<double>(6)};
  const std::size_t size = doubles.values.size() * sizeof(double);
  // Some senders add a frame number.
  if (packet.size() != size && packet.size() != size + sizeof(double))
    return {{},
            {fmt::format("a packet of {} bytes that is not OSC, nor OpenTrack's six doubles",
                         packet.size())}};
  std::memcpy(doubles.values.data(), packet.data(), size);
  return {{doubles}, {}};
}

std::unique_ptr<TrackerSource> open_tracker_source(const std::string& source,
                                                   [[maybe_unused]] const NoticeSink& notices) {
  const TrackerProfile& profile = find_profile(profile_of(source));
  if (profile.name == "midi") {
#ifdef PERIPHON_WITH_RTMIDI
    return open_midi_source(source.substr(std::min(source.size(), profile.name.size() + 1)),
                            notices);
#else
    throw DeviceError(codecs::needs_library("a MIDI tracker", codecs::rtmidi_library));
#endif
  }
  if (profile.name == "openxr") {
    if (source != profile.name)
      throw UsageError(
          fmt::format("the tracker \"{}\" takes no port or name; write openxr alone", source));
#ifdef PERIPHON_WITH_OPENXR
    return open_openxr_source(notices);
#else
    throw DeviceError(codecs::needs_library("tracking a headset", codecs::openxr_library));
#endif
  }
  return std::make_unique<UdpSource>(parse_endpoint(source, profile.port));
}

}  // namespace periphon::engine
