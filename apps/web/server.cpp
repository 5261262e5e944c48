#include "web/server.hpp"

#include <fmt/format.h>
#include <httplib.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <random>
#include <set>
#include <thread>
#include <utility>

namespace periphon::web {
namespace {

using httplib::Request;
using httplib::Response;

constexpr const char* loopback = "127.0.0.1";
constexpr std::size_t thread_count = 64;
/// Each holds a thread, and some must be left for commands.
constexpr int max_streams = 8;
constexpr std::size_t piece_bytes = 64 << 10;

std::string random_token() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

/// In a time that does not say how much of it was right.
bool starts_with_secret(const std::string& text, const std::string& secret) {
  int difference = text.size() < secret.size() ? 1 : 0;
  for (std::size_t at = 0; at < std::min(text.size(), secret.size()); ++at)
    difference |= text[at] ^ secret[at];
  return difference == 0;
}

std::string type_of(const std::string& name) {
  for (const auto& [ending, type] : {std::pair{".html", "text/html"},
                                     {".css", "text/css"},
                                     {".js", "text/javascript"},
                                     {".svg", "image/svg+xml"}}) {
    if (name.ends_with(ending)) return std::string(type) + "; charset=utf-8";
  }
  return "application/octet-stream";
}

void refuse(Response& response, int status, const std::string& why) {
  response.status = status;
  response.set_content(why + "\n", "text/plain; charset=utf-8");
}

/// Leaves at most one range, inside the file: older versions of the library do not check. Returns
/// false if there is none such.
bool fit_range(httplib::Ranges& ranges, std::uintmax_t size_bytes, std::size_t max_bytes) {
  if (ranges.empty()) return true;
  const auto size = static_cast<ssize_t>(size_bytes);
  auto [first, last] = ranges.front();
  if (first < 0) first = std::max<ssize_t>(0, size - std::exchange(last, -1));
  if (last < 0 || last >= size) last = size - 1;
  if (max_bytes > 0 && first <= last)
    last = first + std::min(last - first, static_cast<ssize_t>(max_bytes) - 1);
  ranges.assign(first <= last ? 1 : 0, {first, last});
  return !ranges.empty();
}

bool send_piece(std::istream& file, const Patches& patches, std::size_t offset, std::size_t length,
                httplib::DataSink& sink) {
  std::string piece(std::min(length, piece_bytes), '\0');
  if (!file.seekg(static_cast<std::streamoff>(offset))
           .read(piece.data(), static_cast<std::streamsize>(piece.size())))
    return false;
  for (const auto& [start, bytes] : patches) {
    for (std::size_t index = 0; index < bytes.size(); ++index) {
      if (const std::uint64_t at = start + index - offset; at < piece.size())
        piece[at] = bytes[index];
    }
  }
  return sink.write(piece.data(), piece.size());
}

Form form_of(const Request& request) { return {{request.params.begin(), request.params.end()}}; }

/// Lets the port be used again as soon as the program has ended. The library's default would also
/// share it with any other program, as SO_REUSEADDR itself would on Windows.
void allow_restart([[maybe_unused]] socket_t socket) {
#ifndef _WIN32
  const int on = 1;
  setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
#endif
}

}  // namespace

const std::string& Form::text(const std::string& name) const {
  const auto found = fields.find(name);
  if (found == fields.end()) throw UsageError("the request has no " + name);
  return found->second;
}

double Form::number(const std::string& name) const {
  char* end = nullptr;
  const double value = std::strtod(text(name).c_str(), &end);  // We never leave the "C" locale.
  if (text(name).empty() || *end != '\0' || !std::isfinite(value))
    throw UsageError("the request's " + name + " is not a number");
  return value;
}

std::size_t Form::index(const std::string& name, std::size_t count) const {
  const double value = number(name);
  if (value < 0 || value >= static_cast<double>(count) || value != std::floor(value))
    throw UsageError(
        fmt::format("the request's {} is {}, and there is no such entry", name, value));
  return static_cast<std::size_t>(value);
}

struct Server::State {
  using Handler = std::function<void(Request&, Response&)>;

  bool admits(const Request& request) const {
    const std::string host = request.get_header_value("Host");
    const bool own_host =
        host == fmt::format("{}:{}", loopback, port) || host == fmt::format("localhost:{}", port);
    const bool own_origin =
        !request.has_header("Origin") || request.get_header_value("Origin") == "http://" + host;
    return own_host && own_origin && starts_with_secret(request.path, prefix);
  }

  /// The library's own routes are regular expressions. A name here is only ever looked up.
  void dispatch(const std::map<std::string, Handler>& routes, Request& request,
                Response& response) const {
    const std::string name = request.path.substr(prefix.size());
    if (!files.contains(name)) request.ranges.clear();
    const auto route = routes.find(name);
    if (route == routes.end()) return refuse(response, 404, "There is nothing here.");
    try {
      route->second(request, response);
    } catch (const Error& error) {
      request.ranges.clear();
      refuse(response, dynamic_cast<const Forbidden*>(&error) != nullptr ? 403 : 400, error.what());
    }
  }

  httplib::Server http;
  std::string prefix = "/" + random_token() + "/";
  int port = 0;
  std::map<std::string, Handler> gets;
  std::map<std::string, Handler> posts;
  std::set<std::string> files;
  std::atomic<int> streams{0};
  std::atomic<bool> stopping{false};
  std::thread thread;
};

Server::Server(const std::string& app) : state_(std::make_unique<State>()) {
  State& state = *state_;
  for (const auto& asset : assets()) {
    if (!asset.first.starts_with(app + "/") && !asset.first.starts_with("web/")) continue;
    state.gets[asset.first.ends_with("/index.html") ? "" : asset.first] =
        [asset](Request&, Response& response) {
          response.set_content(asset.second.data(), asset.second.size(), type_of(asset.first));
        };
  }
  httplib::Server& http = state.http;
  http.new_task_queue = [] { return new httplib::ThreadPool(thread_count); };
  http.set_socket_options(allow_restart);
  http.set_tcp_nodelay(true)
      .set_keep_alive_max_count(1'000'000)
      .set_keep_alive_timeout(1)
      .set_payload_max_length(1 << 20);
  http.set_default_headers(
      {{"Content-Security-Policy",
        "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"},
       {"X-Content-Type-Options", "nosniff"},
       {"Cross-Origin-Resource-Policy", "same-origin"},
       {"Referrer-Policy", "same-origin"},
       {"Cache-Control", "no-store"}});
  http.set_pre_routing_handler([&state](const Request& given, Response& response) {
    auto& request = const_cast<Request&>(given);
    request.headers.erase("Accept-Encoding");  // Compressing would only add delay.
    if (!state.admits(request)) {
      request.ranges.clear();
      refuse(response, 403, "Open the address that periphon printed.");
    } else if (request.method == "POST" && request.path.size() < 200) {
      return httplib::Server::HandlerResponse::Unhandled;  // Its body is still to be read.
    } else if (request.method == "GET" || request.method == "HEAD") {
      state.dispatch(state.gets, request, response);
    } else {
      state.dispatch({}, request, response);
    }
    return httplib::Server::HandlerResponse::Handled;
  });
  http.Post(".*", [&state](const Request& request, Response& response) {
    state.dispatch(state.posts, const_cast<Request&>(request), response);
  });
}

Server::~Server() {
  state_->stopping = true;
  state_->http.stop();
  if (state_->thread.joinable()) state_->thread.join();
}

void Server::get(const std::string& name, std::function<std::string()> answer) {
  state_->gets[name] = [answer = std::move(answer)](Request&, Response& response) {
    response.set_content(answer(), "application/json");
  };
}

void Server::post(const std::string& name, std::function<std::string(const Form&)> answer) {
  state_->posts[name] = [answer = std::move(answer)](Request& request, Response& response) {
    if (request.params.empty()) httplib::detail::parse_query_text(request.body, request.params);
    response.set_content(answer(form_of(request)), "application/json");
  };
}

void Server::query(const std::string& name, const std::string& media_type,
                   std::function<std::string(const Form&)> answer) {
  state_->gets[name] = [media_type, answer = std::move(answer)](Request& request,
                                                                Response& response) {
    response.set_content(answer(form_of(request)), media_type);
  };
}

void Server::stream(const std::string& name, std::chrono::milliseconds interval,
                    std::function<std::string()> next) {
  state_->gets[name] = [&state = *state_, interval, next = std::move(next)](Request&,
                                                                            Response& response) {
    if (++state.streams > max_streams) {
      --state.streams;
      return refuse(response, 503, "Too many pages are open.");
    }
    response.set_chunked_content_provider(
        "text/event-stream",
        [&state, interval, &next](std::size_t, httplib::DataSink& sink) {
          const std::string event = "data: " + next() + "\n\n";
          const bool sent = sink.write(event.data(), event.size());
          std::this_thread::sleep_for(interval);
          return sent && !state.stopping;
        },
        [&state](bool) { --state.streams; });
  };
}

void Server::file(const std::string& name, std::function<ServedFile(const Form&)> choose) {
  state_->files.insert(name);
  state_->gets[name] = [choose = std::move(choose)](Request& request, Response& response) {
    const ServedFile served = choose(form_of(request));
    std::error_code error;
    const std::uintmax_t size = std::filesystem::file_size(served.path, error);
    if (error || size == 0) {
      request.ranges.clear();
      return refuse(response, 404, "The file has gone.");
    }
    if (!fit_range(request.ranges, size, served.max_range_bytes)) {
      response.set_header("Content-Range", fmt::format("bytes */{}", size));
      return refuse(response, 416, "That range is beyond the end of the file.");
    }
    response.set_header("Accept-Ranges", "bytes");
    response.set_content_provider(
        size, served.media_type,
        [file = std::make_shared<std::ifstream>(served.path, std::ios::binary),
         patches = served.patches](std::size_t offset, std::size_t length,
                                   httplib::DataSink& sink) {
          return send_piece(*file, patches, offset, length, sink);
        });
  };
}

int Server::open_streams() const { return state_->streams; }

std::string Server::start(std::uint16_t port) {
  State& state = *state_;
  state.port = port == 0                                 ? state.http.bind_to_any_port(loopback)
               : state.http.bind_to_port(loopback, port) ? port
                                                         : -1;
  if (state.port < 0)
    throw DeviceError(
        fmt::format("port {} cannot be opened; choose another, or leave --port out", port));
  state.thread = std::thread([&state] { state.http.listen_after_bind(); });
  // A stop before it runs would be missed.
  for (int tries = 0; tries < 5000 && !state.http.is_running(); ++tries)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  return fmt::format("http://{}:{}{}", loopback, state.port, state.prefix);
}

}  // namespace periphon::web
