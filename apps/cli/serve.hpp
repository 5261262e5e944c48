#pragma once

#include <cstdio>
#include <thread>

#include "arguments.hpp"
#include "interrupts.hpp"
#include "terminal.hpp"
#include "web/server.hpp"

namespace periphon::cli {

/// Prints the address, opens it, and calls `tick` 20 times a second until Ctrl-C.
inline void serve(web::Server& server, const Arguments& arguments,
                  const std::function<void()>& tick) {
  const std::string address = server.start(static_cast<std::uint16_t>(arguments.port));
  result(address);
  std::fflush(stdout);
  const bool opened = !arguments.no_browser && web::open_in_browser(address);
  notice(opened ? "opening your browser; Ctrl-C stops"
                : "open that address in a browser; Ctrl-C stops");
  for (; !interrupted(); tick()) std::this_thread::sleep_for(std::chrono::milliseconds(50));
}

}  // namespace periphon::cli
