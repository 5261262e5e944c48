#include "support/opus_streams.hpp"

#include <ogg/ogg.h>
#include <opus_multistream.h>
#include <opus_projection.h>

#include <algorithm>
#include <numeric>

namespace support {
namespace {

unsigned char* raw(const std::string& bytes) {
  return reinterpret_cast<unsigned char*>(const_cast<char*>(bytes.data()));
}

int checked(int result) {
  if (result < 0) throw std::runtime_error(opus_strerror(result));
  return result;
}

std::string identity_table(int channels) {
  std::string table(channels, '\0');
  std::iota(table.begin(), table.end(), '\0');
  return table;
}

template <class Encode>
void encode_packets(OpusStream& stream, const Audio& audio, Encode encode) {
  stream.frames = audio[0].size();
  Signal samples = interleave(audio);
  samples.resize((stream.frames + stream.pre_skip + stream.packet_frames) * audio.size());
  std::string packet(8000 * audio.size(), '\0');
  for (size_t frame = 0; frame < stream.frames + stream.pre_skip; frame += stream.packet_frames) {
    stream.packets.push_back(
        packet.substr(0, checked(encode(&samples[frame * audio.size()], raw(packet),
                                        static_cast<int>(packet.size())))));
  }
}

template <class Decode>
Audio decode_packets(const OpusStream& stream, size_t channel_count, Decode decode) {
  Signal samples;
  for (const std::string& packet : stream.packets) {
    const size_t start = samples.size();
    samples.resize(start + 5760 * channel_count);
    samples.resize(start +
                   checked(decode(raw(packet), static_cast<int>(packet.size()), &samples[start])) *
                       channel_count);
  }
  return slice(deinterleave(samples, channel_count), stream.pre_skip, stream.frames);
}

std::string fields(const OpusStream& s, std::string (*number)(uint64_t, size_t)) {
  return number(s.channels, 1) + number(s.pre_skip, 2) + number(48000, 4) + number(s.gain_q8, 2) +
         number(s.family, 1) +
         (s.family == 0 ? "" : number(s.streams, 1) + number(s.coupled, 1) + s.table);
}

}  // namespace

std::string little(uint64_t value, size_t bytes) {
  std::string text;
  for (size_t i = 0; i < bytes; ++i, value >>= 8) text += static_cast<char>(value);
  return text;
}

std::string big(uint64_t value, size_t bytes) {
  const std::string text = little(value, bytes);
  return {text.rbegin(), text.rend()};
}

std::string OpusStream::head() const { return "OpusHead\1" + fields(*this, little); }
std::string OpusStream::dops() const { return big(0, 1) + fields(*this, big); }

OpusStream encode_streams(const Audio& audio, int coupled, int packet_frames, bool variable_rate,
                          int bits_per_channel_second) {
  const int count = static_cast<int>(audio.size());
  OpusStream stream{count,        2, count - coupled, coupled, 0, 0, identity_table(count), {},
                    packet_frames};
  int error = 0;
  OpusMSEncoder* encoder = opus_multistream_encoder_create(
      48000, count, stream.streams, coupled, raw(stream.table), OPUS_APPLICATION_AUDIO, &error);
  checked(error);
  opus_multistream_encoder_ctl(encoder, OPUS_SET_BITRATE(bits_per_channel_second * count));
  opus_multistream_encoder_ctl(encoder, OPUS_SET_COMPLEXITY(2));
  opus_multistream_encoder_ctl(encoder, OPUS_SET_VBR(variable_rate));
  opus_multistream_encoder_ctl(encoder, OPUS_GET_LOOKAHEAD(&stream.pre_skip));
  encode_packets(stream, audio, [&](const float* in, unsigned char* out, int room) {
    return opus_multistream_encode_float(encoder, in, packet_frames, out, room);
  });
  opus_multistream_encoder_destroy(encoder);
  return stream;
}

OpusStream encode_projection(const Audio& audio, int bits_per_channel_second) {
  OpusStream stream;
  stream.channels = static_cast<int>(audio.size());
  stream.family = 3;
  int error = 0;
  OpusProjectionEncoder* encoder = opus_projection_ambisonics_encoder_create(
      48000, stream.channels, 3, &stream.streams, &stream.coupled, OPUS_APPLICATION_AUDIO, &error);
  checked(error);
  int size = 0;
  opus_projection_encoder_ctl(encoder, OPUS_SET_BITRATE(bits_per_channel_second * stream.channels));
  opus_projection_encoder_ctl(encoder, OPUS_GET_LOOKAHEAD(&stream.pre_skip));
  opus_projection_encoder_ctl(encoder, OPUS_PROJECTION_GET_DEMIXING_MATRIX_GAIN(&stream.gain_q8));
  opus_projection_encoder_ctl(encoder, OPUS_PROJECTION_GET_DEMIXING_MATRIX_SIZE(&size));
  stream.table.resize(size);
  opus_projection_encoder_ctl(encoder,
                              OPUS_PROJECTION_GET_DEMIXING_MATRIX(raw(stream.table), size));
  encode_packets(stream, audio, [&](const float* in, unsigned char* out, int room) {
    return opus_projection_encode_float(encoder, in, stream.packet_frames, out, room);
  });
  opus_projection_encoder_destroy(encoder);
  return stream;
}

void set_matrix(OpusStream& stream, const std::vector<std::vector<int>>& q15) {
  stream.family = 3;
  stream.channels = static_cast<int>(q15.size());
  stream.table.clear();
  for (size_t column = 0; column < q15[0].size(); ++column) {
    for (const auto& row : q15) stream.table += little(row[column], 2);
  }
}

Audio decode_coded_channels(const OpusStream& stream) {
  const int count = stream.streams + stream.coupled;
  int error = 0;
  OpusMSDecoder* decoder = opus_multistream_decoder_create(
      48000, count, stream.streams, stream.coupled, raw(identity_table(count)), &error);
  checked(error);
  Audio audio = decode_packets(stream, count, [&](const unsigned char* in, int size, float* out) {
    return opus_multistream_decode_float(decoder, in, size, out, 5760, 0);
  });
  opus_multistream_decoder_destroy(decoder);
  return audio;
}

Audio decode_projection(const OpusStream& stream) {
  int error = 0;
  OpusProjectionDecoder* decoder = opus_projection_decoder_create(
      48000, stream.channels, stream.streams, stream.coupled, raw(stream.table),
      static_cast<int>(stream.table.size()), &error);
  checked(error);
  Audio audio =
      decode_packets(stream, stream.channels, [&](const unsigned char* in, int size, float* out) {
        return opus_projection_decode_float(decoder, in, size, out, 5760, 0);
      });
  opus_projection_decoder_destroy(decoder);
  return audio;
}

Words ogg_pages(const OpusStream& stream, const OggLayout& layout) {
  Words pages;
  ogg_stream_state state;
  ogg_stream_init(&state, layout.serial);
  const auto put = [&](const std::string& bytes, int64_t granule, bool last, bool flush) {
    ogg_packet packet{raw(bytes), static_cast<long>(bytes.size()), 0, last, granule, 0};
    ogg_stream_packetin(&state, &packet);
    for (ogg_page page; flush && ogg_stream_flush_fill(&state, &page, 65025) != 0;) {
      pages.push_back(std::string(page.header, page.header + page.header_len) +
                      std::string(page.body, page.body + page.body_len));
    }
  };
  put(stream.head(), 0, false, true);
  std::string tags = "OpusTags" + little(4, 4) + "test" + little(layout.tags.size(), 4);
  for (const std::string& tag : layout.tags) tags += little(tag.size(), 4) + tag;
  put(tags, 0, false, true);
  for (size_t count = 1; count <= stream.packets.size(); ++count) {
    const bool last = count == stream.packets.size();
    const size_t end = last && layout.end_of_stream ? stream.pre_skip + stream.frames
                                                    : count * stream.packet_frames;
    put(stream.packets[count - 1], layout.first_granule + static_cast<int64_t>(end),
        last && layout.end_of_stream, last || count % layout.packets_per_page == 0);
  }
  ogg_stream_clear(&state);
  return pages;
}

std::string concatenated(const Words& pieces) {
  return std::accumulate(pieces.begin(), pieces.end(), std::string());
}

OpusStream parse_ogg(const std::string& file) {
  ogg_sync_state sync;
  ogg_sync_init(&sync);
  std::copy(file.begin(), file.end(), ogg_sync_buffer(&sync, static_cast<long>(file.size())));
  ogg_sync_wrote(&sync, static_cast<long>(file.size()));
  ogg_stream_state state;
  ogg_stream_init(&state, 0);
  Words packets;
  int64_t granule = 0;
  for (ogg_page page; ogg_sync_pageout(&sync, &page) == 1; granule = ogg_page_granulepos(&page)) {
    if (ogg_page_bos(&page) != 0) ogg_stream_reset_serialno(&state, ogg_page_serialno(&page));
    ogg_stream_pagein(&state, &page);
    for (ogg_packet packet; ogg_stream_packetout(&state, &packet) == 1;)
      packets.emplace_back(packet.packet, packet.packet + packet.bytes);
  }
  ogg_stream_clear(&state);
  ogg_sync_clear(&sync);
  const unsigned char* head = raw(packets.at(0));
  OpusStream stream{head[9],
                    head[18],
                    head[19],
                    head[20],
                    head[10] | head[11] << 8,
                    static_cast<int16_t>(head[16] | head[17] << 8),
                    packets[0].substr(21),
                    Words(packets.begin() + 2, packets.end())};
  stream.frames = granule - stream.pre_skip;
  return stream;
}

}  // namespace support
