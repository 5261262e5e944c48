#include "c_api/handles.hpp"

using namespace periphon;
using namespace periphon::c_api;

namespace {

std::optional<double> to_time(double seconds) {
  return seconds == PERIPHON_NO_TIME ? std::nullopt : std::optional(seconds);
}

std::span<const std::uint8_t> to_bytes(const void* bytes, size_t size) {
  if (bytes == nullptr && size > 0) throw UsageError("a required argument is null");
  return {static_cast<const std::uint8_t*>(bytes), size};
}

void check_taken(bool taken) {
  if (!taken)
    throw UsageError(
        "the packet was not taken, since the stream has ended or 64 MB are queued; flush, or wait");
}

}  // namespace

periphon_result periphon_packets_create(const void* header, size_t size_bytes,
                                        const periphon_input* input,
                                        const periphon_options* options,
                                        periphon_packets** packets) {
  return guarded([&] {
    required(packets) = nullptr;
    PacketOptions settings{.on_notice = to_handler(widened(options))};
    if (input != nullptr) {
      const Input described = with_settings(Input(settings.name), copy_in(input, "periphon_input"));
      settings = {described.name, described.format, described.channel_map, described.strict,
                  settings.on_notice};
    }
    *packets = new periphon_packets{PacketDecoder(to_bytes(header, size_bytes), settings)};
  });
}

void periphon_packets_destroy(periphon_packets* packets) { delete packets; }

periphon_result periphon_packets_push(periphon_packets* packets, const void* packet,
                                      size_t size_bytes, double seconds, uint32_t trim_frames) {
  return guarded([&] {
    check_taken(required(packets).decoder.push(to_bytes(packet, size_bytes), to_time(seconds),
                                               trim_frames));
  });
}

periphon_result periphon_packets_push_lost(periphon_packets* packets, uint32_t frames) {
  return guarded([&] { check_taken(required(packets).decoder.push_lost(frames)); });
}

periphon_result periphon_packets_end(periphon_packets* packets) {
  return guarded([&] { required(packets).decoder.end(); });
}

periphon_result periphon_packets_flush(periphon_packets* packets, double resume_seconds) {
  return guarded([&] { required(packets).decoder.flush(to_time(resume_seconds)); });
}

double periphon_packets_queued_seconds(const periphon_packets* packets) {
  return packets != nullptr ? packets->decoder.queued_seconds() : 0;
}

periphon_result periphon_packets_info(const periphon_packets* packets, periphon_info* info) {
  return guarded([&] {
    const FieldFormat format = required(packets).decoder.format();
    copy_out({0, -1, static_cast<uint32_t>(format.sample_rate_hz),
              static_cast<uint32_t>(format.channels()), static_cast<int32_t>(format.order),
              format.head_locked ? 1 : 0},
             to_fill(info));
  });
}

periphon_result periphon_packets_read(periphon_packets* packets, float* interleaved,
                                      size_t max_frames, size_t* frames) {
  return guarded([&] {
    required(frames) = 0;
    *frames = required(packets).decoder.read_interleaved(&required(interleaved), max_frames);
  });
}

periphon_result periphon_packets_read_planar(periphon_packets* packets, float* const* channels,
                                             size_t max_frames, size_t* frames) {
  return guarded([&] {
    required(frames) = 0;
    *frames = required(packets).decoder.read(&required(channels), max_frames);
  });
}

double periphon_packets_position(const periphon_packets* packets) {
  return packets != nullptr ? packets->decoder.position_seconds().value_or(PERIPHON_NO_TIME)
                            : PERIPHON_NO_TIME;
}
