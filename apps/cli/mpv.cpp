#include "mpv.hpp"

#include <fmt/format.h>

#include <array>
#include <cstring>
#include <nlohmann/json.hpp>
#include <thread>

#include "interrupts.hpp"
#include "periphon/error.hpp"

#ifndef _WIN32
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>
#endif

namespace periphon::cli {

#ifdef _WIN32
MpvConnection::MpvConnection(const std::string& socket_path) {
  throw DeviceError(socket_path + ": mpv cannot be followed on Windows; use `periphon view`");
}
MpvConnection::~MpvConnection() = default;
std::optional<MpvConnection::Report> MpvConnection::ask() { return std::nullopt; }
#else

namespace {

constexpr std::array properties{"audio-pts", "time-pos", "container-fps",
                                "core-idle", "seeking",  "speed"};
constexpr int answer_ms = 300;
constexpr std::size_t max_line_bytes = 1 << 20;

MpvConnection::Report report_from(const std::array<nlohmann::json, properties.size()>& answers) {
  const auto& [audio_seconds, frame_seconds, frames_per_second, idle, seeking, speed] = answers;
  MpvConnection::Report report{std::nullopt, idle == false && seeking != true,
                               speed.is_number() ? speed.get<double>() : 1};
  if (seeking == true || !frame_seconds.is_number()) return report;
  // Its sound has a smooth clock. Without any, it gives the time of the frame that is up next.
  const double frame_length = frames_per_second.is_number() && frames_per_second > 1
                                  ? 1 / frames_per_second.get<double>()
                                  : 0;
  report.seconds = report.running && audio_seconds.is_number()
                       ? audio_seconds.get<double>()
                       : frame_seconds.get<double>() - (report.running ? frame_length / 2 : 0);
  return report;
}

}  // namespace

MpvConnection::MpvConnection(const std::string& socket_path) {
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  if (socket_path.size() >= sizeof address.sun_path)
    throw DeviceError(socket_path + ": is too long a path for a socket; choose a shorter one");
  socket_path.copy(address.sun_path, socket_path.size());
  for (int tries = 0;; ++tries) {
    socket_ = socket(AF_UNIX, SOCK_STREAM, 0);
    if (connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0) return;
    const std::string reason = std::strerror(errno);
    close(socket_);
    if (tries == 60 || interrupted())
      throw DeviceError(fmt::format("{}: no mpv is there ({}); start it with --input-ipc-server={}",
                                    socket_path, reason, socket_path));
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
}

MpvConnection::~MpvConnection() { close(socket_); }

std::optional<MpvConnection::Report> MpvConnection::ask() {
  const long long first_id = next_id_;
  std::string requests;
  for (const char* property : properties)
    requests += fmt::format(R"({{"command":["get_property","{}"],"request_id":{}}})"
                            "\n",
                            property, next_id_++);
  pollfd waiting{socket_, POLLOUT, 0};
  if (poll(&waiting, 1, answer_ms) <= 0) return Report{};
  if (send(socket_, requests.data(), requests.size(), MSG_NOSIGNAL) < 0) return std::nullopt;

  std::array<nlohmann::json, properties.size()> answers;
  waiting.events = POLLIN;
  for (std::size_t answered = 0; answered < answers.size();) {
    const std::size_t end = unread_.find('\n');
    if (end == std::string::npos) {
      if (poll(&waiting, 1, answer_ms) <= 0) return Report{};
      std::array<char, 4096> bytes{};
      const ssize_t count = recv(socket_, bytes.data(), bytes.size(), 0);
      if (count <= 0 || unread_.size() > max_line_bytes) return std::nullopt;
      unread_.append(bytes.data(), static_cast<std::size_t>(count));
      continue;
    }
    // Events, and answers that came too late, are passed over.
    auto message = nlohmann::json::parse(unread_.substr(0, end), nullptr, false);
    unread_.erase(0, end + 1);
    if (!message.is_object() || !message["request_id"].is_number_integer() ||
        message["request_id"] < first_id || message["request_id"] >= next_id_)
      continue;
    answers[static_cast<std::size_t>(message["request_id"].get<long long>() - first_id)] =
        std::move(message["data"]);
    ++answered;
  }
  return report_from(answers);
}

#endif

}  // namespace periphon::cli
