#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace periphon::codecs {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

/// Bytes from anywhere. For one thread at a time. Failures throw FileError.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  /// Fills `out`, unless the end comes first. Returns the count.
  virtual std::size_t read_at(std::uint64_t offset, std::span<std::uint8_t> out) = 0;

  /// Like read_at, but a pipe gives what has arrived, and waits only for the first byte.
  virtual std::size_t read_some(std::uint64_t offset, std::span<std::uint8_t> out) {
    return read_at(offset, out);
  }

  /// Empty for a pipe, which can go back only a little way from the furthest byte that was read.
  virtual std::optional<std::uint64_t> size() const = 0;
  /// Lets a pipe go back that far, which it keeps in memory.
  virtual void keep_recent(std::size_t /*bytes*/) {}
  /// Lets a pipe always go back to that many at its start, which it must still have.
  virtual void keep_start(std::size_t /*bytes*/) {}

  /// The same, into a new vector that is short if the end comes first.
  Bytes read_up_to(std::uint64_t offset, std::size_t count);
};

/// As much of a file's start as it takes to recognise any format.
inline constexpr std::size_t pipe_head_bytes = 4096;
/// How far apart the tracks of a live stream may lie, video included.
inline constexpr std::size_t live_window_bytes = 16 << 20;

/// "-" is standard input. A read that is waiting on a pipe fails once `abandoned` is set.
std::shared_ptr<ByteSource> open_file(const std::filesystem::path& path,
                                      const std::atomic<bool>* abandoned = nullptr);

/// The caller keeps `bytes` alive.
std::shared_ptr<ByteSource> open_memory(ByteView bytes);

/// `read` may return fewer bytes than asked, and 0 at the end. Without a size it is a pipe.
std::shared_ptr<ByteSource> open_callback(
    std::function<std::size_t(std::uint64_t offset, std::span<std::uint8_t> out)> read,
    std::optional<std::uint64_t> size);

/// Copies a pipe to a nameless temporary file, for formats that cannot be read in order. It stops
/// soon after `max_bytes`.
std::shared_ptr<ByteSource> spool(ByteSource& pipe, std::uint64_t max_bytes = ~std::uint64_t{0});

/// `header`, then a stretch of `whole`, as a file of its own.
std::shared_ptr<ByteSource> open_stretch(std::shared_ptr<ByteSource> whole, std::uint64_t offset,
                                         std::uint64_t size_bytes, Bytes header = {});

/// Bytes that it keeps alive itself.
inline std::shared_ptr<ByteSource> open_bytes_of(std::string_view text) {
  return open_stretch(nullptr, 0, 0, Bytes(text.begin(), text.end()));
}

}  // namespace periphon::codecs
