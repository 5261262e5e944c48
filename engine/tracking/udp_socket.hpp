#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace periphon::engine {

/// Receives datagrams.
class UdpSocket {
 public:
  /// An empty host is loopback, by IPv4 and IPv6. Throws DeviceError.
  UdpSocket(const std::string& host, std::uint16_t port);
  ~UdpSocket();
  UdpSocket(const UdpSocket&) = delete;
  UdpSocket& operator=(const UdpSocket&) = delete;

  std::uint16_t port() const { return port_; }

  /// Valid until the next call. Empty if nothing came in time.
  std::optional<std::span<const std::uint8_t>> receive(int timeout_ms);

 private:
  /// Returns why not, or nothing.
  std::string bind_to(const std::string& host);

  std::vector<std::intptr_t> handles_;
  std::uint16_t port_;
  std::vector<std::uint8_t> buffer_;
};

}  // namespace periphon::engine
