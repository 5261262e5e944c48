#pragma once

#include <memory>
#include <optional>

#include "base/notice_sink.hpp"
#include "tracking/osc.hpp"

namespace periphon::engine {

/// What came from a tracker in one packet, or in one burst.
struct TrackerMessages {
  std::vector<OscMessage> messages;
  std::vector<std::string> ignored;  ///< Why, for each thing that was.
};

/// A tracker's connection. MIDI and OpenXR give their values as if they were OSC messages, so that
/// mappings and calibration work alike for all. For one thread at a time.
class TrackerSource {
 public:
  virtual ~TrackerSource() = default;

  /// Empty if nothing came in time. A device that has gone is looked for again.
  virtual std::optional<TrackerMessages> receive(int timeout_ms) = 0;
  /// Where it listens, for people.
  virtual std::string place() const = 0;
  virtual std::uint16_t port() const { return 0; }
};

/// The profile's name: all before the first colon.
inline std::string profile_of(const std::string& source) {
  return source.substr(0, source.find(':'));
}

/// See TrackerOptions::source. Throws UsageError or DeviceError, as do the two below.
std::unique_ptr<TrackerSource> open_tracker_source(const std::string& source,
                                                   const NoticeSink& notices);

/// An empty name takes the port that looks like a tracker's, or else the only one.
std::unique_ptr<TrackerSource> open_midi_source(const std::string& name, const NoticeSink& notices);
std::unique_ptr<TrackerSource> open_openxr_source(const NoticeSink& notices);

/// OSC, or OpenTrack's six doubles as the message /opentrack.
TrackerMessages messages_in(std::span<const std::uint8_t> packet);

}  // namespace periphon::engine
