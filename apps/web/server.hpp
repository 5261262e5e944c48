#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "periphon/error.hpp"

namespace periphon::web {

/// The pages' files, by their paths under apps/.
using Assets = std::map<std::string, std::string_view>;

Assets assets();

/// The fields of a request. Asking for one that is missing or wrong throws UsageError.
struct Form {
  std::map<std::string, std::string> fields;

  bool has(const std::string& name) const { return fields.contains(name); }
  const std::string& text(const std::string& name) const;
  double number(const std::string& name) const;
  /// A whole number from 0, and below `count`.
  std::size_t index(const std::string& name, std::size_t count) const;
};

/// Bytes that replace a file's own as it is served.
using Patches = std::map<std::uint64_t, std::string>;

struct ServedFile {
  std::filesystem::path path;
  std::string media_type;
  Patches patches;
  std::size_t max_range_bytes = 0;  ///< A longer range is cut to this, unless it is 0.
};

/// Answered with status 403.
class Forbidden : public Error {
 public:
  using Error::Error;
};

/// Serves a page to this machine's browser. It listens on loopback, and answers only under a path
/// that is made up for each run, to its own Host and Origin. Handlers run on its threads, several
/// at once. Add them all before start().
class Server {
 public:
  /// `app` is the folder whose page it serves.
  explicit Server(const std::string& app);
  /// Stops, and waits for the handlers.
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  /// Both answer with the JSON returned. An Error becomes status 400, with its text.
  void get(const std::string& name, std::function<std::string()> answer);
  void post(const std::string& name, std::function<std::string(const Form&)> answer);
  /// A GET that has fields, or answers with something else than JSON.
  void query(const std::string& name, const std::string& media_type,
             std::function<std::string(const Form&)> answer);
  /// Server-sent events, each a line of JSON.
  void stream(const std::string& name, std::chrono::milliseconds interval,
              std::function<std::string()> next);
  /// By byte ranges, and never held in memory.
  void file(const std::string& name, std::function<ServedFile(const Form&)> choose);

  /// How many pages are reading a stream. One that has closed is noticed within two intervals.
  int open_streams() const;

  /// Port 0 takes any free one. Returns the page's address. Throws DeviceError.
  std::string start(std::uint16_t port);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Returns false if no browser could be asked.
bool open_in_browser(const std::string& address);

}  // namespace periphon::web
