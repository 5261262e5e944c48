#pragma once

#include <optional>
#include <string>

namespace periphon::cli {

/// Asks mpv where it is, through the socket of its --input-ipc-server. It changes nothing there.
class MpvConnection {
 public:
  struct Report {
    std::optional<double> seconds;  ///< Empty with no file, and while it seeks.
    bool running = false;
    double speed = 1;
  };

  /// Waits a few seconds for the socket to appear. Throws DeviceError.
  explicit MpvConnection(const std::string& socket_path);
  ~MpvConnection();
  MpvConnection(const MpvConnection&) = delete;
  MpvConnection& operator=(const MpvConnection&) = delete;

  /// Empty once mpv has gone. One that does not answer for a while is reported as not running.
  std::optional<Report> ask();

 private:
  // Unused on Windows, and in a build without JSON.
  [[maybe_unused]] int socket_ = -1;
  [[maybe_unused]] long long next_id_ = 1;
  std::string unread_;
};

}  // namespace periphon::cli
