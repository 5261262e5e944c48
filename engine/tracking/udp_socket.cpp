#include "tracking/udp_socket.hpp"

#include <fmt/format.h>

#include <array>
#include <memory>
#include <system_error>

#include "codecs/paths.hpp"
#include "periphon/error.hpp"

#ifdef _WIN32
#include <winsock2.h>
#include <ws2tcpip.h>
#else
#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>
#endif

namespace periphon::engine {
namespace {

#ifdef _WIN32
using Handle = SOCKET;
void start_sockets() {
  // Once, and for good: another tracker, or the host, may be using them.
  static WSADATA data;
  [[maybe_unused]] static const int started = WSAStartup(MAKEWORD(2, 2), &data);
}
Handle open_socket(int family) {
  const Handle handle = WSASocketW(family, SOCK_DGRAM, 0, nullptr, 0,
                                   WSA_FLAG_OVERLAPPED | WSA_FLAG_NO_HANDLE_INHERIT);
  if (handle == INVALID_SOCKET) return handle;
  // Otherwise another program could bind the same port and take the packets.
  u_long on = 1;
  setsockopt(handle, SOL_SOCKET, SO_EXCLUSIVEADDRUSE, reinterpret_cast<const char*>(&on),
             sizeof on);
  ioctlsocket(handle, static_cast<long>(FIONBIO), &on);
  return handle;
}
void close_socket(Handle handle) { closesocket(handle); }
int wait_for(pollfd* handles, std::size_t count, int timeout_ms) {
  return WSAPoll(handles, static_cast<ULONG>(count), timeout_ms);
}
std::string lookup_error(int error) { return codecs::error_text({error, std::system_category()}); }
std::string socket_error() { return lookup_error(WSAGetLastError()); }
#else
using Handle = int;
void start_sockets() {}
Handle open_socket(int family) {
  const Handle handle = socket(family, SOCK_DGRAM, 0);
  if (handle < 0) return handle;
  fcntl(handle, F_SETFD, FD_CLOEXEC);
  fcntl(handle, F_SETFL, O_NONBLOCK);  // poll can announce a datagram that then fails its checksum.
  return handle;
}
void close_socket(Handle handle) { close(handle); }
int wait_for(pollfd* handles, std::size_t count, int timeout_ms) {
  return poll(handles, static_cast<nfds_t>(count), timeout_ms);
}
std::string lookup_error(int error) { return gai_strerror(error); }
std::string socket_error() { return codecs::error_text({errno, std::generic_category()}); }
#endif

}  // namespace

UdpSocket::UdpSocket(const std::string& host, std::uint16_t port) : port_(port), buffer_(65536) {
  start_sockets();
  const bool loopback = host.empty() || host == "localhost";
  const std::string first = loopback ? "127.0.0.1" : host;
  if (const std::string reason = bind_to(first); !reason.empty()) {
    throw DeviceError(fmt::format(
        "cannot listen for a tracker on {} port {} ({}); close the program that has that "
        "port, or choose another port or an address of this machine",
        first, port, reason));
  }
  if (loopback) bind_to("::1");  // Senders to "localhost" may pick it. Not every machine has it.
}

UdpSocket::~UdpSocket() {
  for (const auto handle : handles_) close_socket(static_cast<Handle>(handle));
}

std::string UdpSocket::bind_to(const std::string& host) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_DGRAM;
  hints.ai_flags = AI_NUMERICSERV;
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), std::to_string(port_).c_str(), &hints, &found);
      error != 0) {
    return lookup_error(error);
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> address(found, freeaddrinfo);
  const Handle handle = open_socket(address->ai_family);
  if (handle == static_cast<Handle>(-1)) return socket_error();
  sockaddr_in6 bound{};  // The port is at the same place in both families.
  socklen_t size = sizeof bound;
  if (bind(handle, address->ai_addr, static_cast<socklen_t>(address->ai_addrlen)) != 0 ||
      getsockname(handle, reinterpret_cast<sockaddr*>(&bound), &size) != 0) {
    std::string reason = socket_error();
    close_socket(handle);
    return reason;
  }

  port_ = ntohs(bound.sin6_port);
  handles_.push_back(static_cast<std::intptr_t>(handle));
  return {};
}

std::optional<std::span<const std::uint8_t>> UdpSocket::receive(int timeout_ms) {
  std::array<pollfd, 2> waiting{};
  for (std::size_t index = 0; index < handles_.size(); ++index)
    waiting[index] = {static_cast<Handle>(handles_[index]), POLLIN, 0};
  if (wait_for(waiting.data(), handles_.size(), timeout_ms) <= 0) return std::nullopt;
  const Handle ready = waiting[waiting[0].revents != 0 ? 0 : 1].fd;
  const auto size = recv(ready, reinterpret_cast<char*>(buffer_.data()), 65536, 0);
  if (size < 0) return std::nullopt;
  return std::span(buffer_).first(static_cast<std::size_t>(size));
}

}  // namespace periphon::engine
