#include "support/osc.hpp"

#ifdef _WIN32
#include <winsock2.h>
#else
#include <arpa/inet.h>
#include <unistd.h>

#include "support/process.hpp"
#endif

namespace support {

void send_to_loopback(uint16_t port, const std::string& packet) {
  keep_as_seed(packet);
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_port = htons(port);
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  const auto handle = socket(AF_INET, SOCK_DGRAM, 0);
  sendto(handle, packet.data(), packet.size(), 0, reinterpret_cast<const sockaddr*>(&address),
         sizeof address);
#ifdef _WIN32
  closesocket(handle);  // The tracker under test has started Winsock.
#else
  close(handle);
#endif
}

}  // namespace support
