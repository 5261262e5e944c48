#include "input/open_input.hpp"

#include <set>

#include "codecs/packet_queue.hpp"
#include "input/host_scene.hpp"

namespace periphon::engine {
namespace {

std::shared_ptr<codecs::ByteSource> open_bytes(const Input& input,
                                               const std::atomic<bool>* abandoned) {
  if (const auto* path = std::get_if<std::filesystem::path>(&input.bytes))
    return codecs::open_file(*path, abandoned);
  if (const auto* memory = std::get_if<std::span<const std::uint8_t>>(&input.bytes))
    return codecs::open_memory(*memory);
  const auto& callbacks = std::get<ReadCallbacks>(input.bytes);
  if (!callbacks.read) throw UsageError(input.name + ": has no read callback; set one");
  return codecs::open_callback(
      [read = callbacks.read, abandoned](std::uint64_t offset, std::span<std::uint8_t> out) {
        // A stream can go on for ever and give no audio.
        if (abandoned != nullptr && *abandoned) codecs::fail("is no longer being played");
        try {
          return read(offset, out);
        } catch (const std::exception& error) {
          codecs::fail("cannot be read at byte {} ({}); check where it comes from", offset,
                       error.what());
        }
      },
      callbacks.size);
}

}  // namespace

std::optional<codecs::Convention> convention_of(InputFormat format) {
  using codecs::Convention;
  switch (format) {
    case InputFormat::ambix:
      return Convention::ambix;
    case InputFormat::n3d:
      return Convention::n3d;
    case InputFormat::fuma:
      return Convention::fuma;
    case InputFormat::tbe:
      return Convention::tbe;
    case InputFormat::a_format:
      return Convention::a_format;
    case InputFormat::youtube:
      return Convention::youtube;
    case InputFormat::loudspeakers:
      return Convention::loudspeakers;
    default:
      return std::nullopt;
  }
}

void check_selection(const Input& input) {
  if (input.tracks.size() + input.join.size() > codecs::max_channels)
    throw UsageError(fmt::format("{}: at most {} tracks and files can be joined; give fewer",
                                 input.name, codecs::max_channels));
  if (std::set(input.tracks.begin(), input.tracks.end()).size() < input.tracks.size())
    throw UsageError(input.name + ": a track is listed twice; give each once");
  if (std::ranges::count(input.join, "-") > 0)
    throw UsageError(input.name +
                     ": standard input cannot be joined to it; save that as a file first");
  if (input.packets && !input.join.empty())
    throw UsageError(
        input.name +
        ": is a packet stream, which cannot be joined to other channels; leave those channels out");
  if (std::holds_alternative<Scene>(input.bytes) && !input.join.empty())
    throw UsageError(
        input.name +
        ": is a scene, which cannot be joined to other channels; leave those channels out");
}

/// An ADM file's tracks can be taken as they are. glTF has none of its own, so it is always a
/// scene.
codecs::ReadOptions read_options(const Input& input, bool decoded) {
  codecs::ReadOptions options;
  options.track = input.track;
  options.mix = input.mix;
  options.allow_outside = input.scene.allow_outside;
  if (const auto* path = std::get_if<std::filesystem::path>(&input.bytes);
      path != nullptr && *path != "-")
    options.path = *path;
  options.scene = {options.path ? std::optional(options.path->parent_path()) : std::nullopt,
                   input.scene.allow_outside, input.scene.programme,
                   decoded || input.format != InputFormat::automatic ||
                       !input.channel_map.empty() || !input.join.empty()};
  return options;
}

std::unique_ptr<codecs::Reader> open_input(const Input& input, const codecs::ReadOptions& options,
                                           bool waits, const std::atomic<bool>* abandoned) {
  if (input.packets) return codecs::open_packets(input.packets, options, waits);
  if (const auto* built = std::get_if<Scene>(&input.bytes)) return open_host_scene(*built, options);
  return codecs::open_reader(open_bytes(input, abandoned), options,
                             {input.tracks, input.join, convention_of(input.format)});
}

}  // namespace periphon::engine
