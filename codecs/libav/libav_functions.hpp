#pragma once

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/channel_layout.h>
#include <libavutil/opt.h>
}

#include <cstdint>
#include <memory>

#include "codecs/shared_library.hpp"

namespace periphon::codecs {

struct Libav {
  const SharedLibrary util{"avutil", LIBAVUTIL_VERSION_MAJOR, PERIPHON_LIBAV_DIR};
  const SharedLibrary codec{"avcodec", LIBAVCODEC_VERSION_MAJOR, PERIPHON_LIBAV_DIR};
  PERIPHON_IMPORT(util, av_dict_free);
  PERIPHON_IMPORT(util, av_dict_get);
  PERIPHON_IMPORT(util, av_dict_set);
  PERIPHON_IMPORT(util, av_frame_alloc);
  PERIPHON_IMPORT(util, av_frame_free);
  PERIPHON_IMPORT(util, av_free);
  PERIPHON_IMPORT(util, av_log_set_level);
  PERIPHON_IMPORT(util, av_mallocz);
  PERIPHON_IMPORT(util, av_opt_set_double);
  PERIPHON_IMPORT(codec, av_packet_alloc);
  PERIPHON_IMPORT(codec, av_packet_free);
  PERIPHON_IMPORT(codec, av_packet_get_side_data);
  PERIPHON_IMPORT(codec, av_packet_unref);
  PERIPHON_IMPORT(codec, avcodec_alloc_context3);
  PERIPHON_IMPORT(codec, avcodec_find_decoder);
  PERIPHON_IMPORT(codec, avcodec_find_decoder_by_name);
  PERIPHON_IMPORT(codec, avcodec_free_context);
  PERIPHON_IMPORT(codec, avcodec_get_name);
  PERIPHON_IMPORT(codec, avcodec_open2);
  PERIPHON_IMPORT(codec, avcodec_receive_frame);
  PERIPHON_IMPORT(codec, avcodec_send_packet);
};

inline const Libav& libav() {
  static const Libav loaded;
  return loaded;
}

/// Apart from the rest, since MP4's codecs do without it.
struct Libavformat {
  const SharedLibrary format{"avformat", LIBAVFORMAT_VERSION_MAJOR, PERIPHON_LIBAV_DIR};
  PERIPHON_IMPORT(format, av_find_input_format);
  PERIPHON_IMPORT(format, av_read_frame);
  PERIPHON_IMPORT(format, av_seek_frame);
  PERIPHON_IMPORT(format, avformat_alloc_context);
  PERIPHON_IMPORT(format, avformat_close_input);
  PERIPHON_IMPORT(format, avformat_find_stream_info);
  PERIPHON_IMPORT(format, avformat_open_input);
  PERIPHON_IMPORT(format, avio_alloc_context);

  PERIPHON_IMPORT(format, avio_context_free);

  /// Its log can be silenced only for the whole process, which is not ours to do if the program
  /// uses FFmpeg itself.
  Libavformat() {
    if (!libav().util.was_loaded()) libav().av_log_set_level(AV_LOG_QUIET);
  }
};

inline const Libavformat& libavformat() {
  libav();  // First, or libavformat would be the one to load libavutil.
  static const Libavformat loaded;
  return loaded;
}

struct LibavChannels {
  int count = 0;
  std::uint64_t wave_mask = 0;  ///< 0 if they are not loudspeakers in WAVE's order.
  bool ambisonic = false;
};

// Of a frame, a codec context or its parameters. FFmpeg 5.1 changed how all three hold them.
#if LIBAVUTIL_VERSION_INT >= AV_VERSION_INT(57, 28, 100)
template <class Object>
LibavChannels channels_in(const Object& object) {
  const AVChannelLayout& layout = object.ch_layout;
  return {layout.nb_channels, layout.order == AV_CHANNEL_ORDER_NATIVE ? layout.u.mask : 0,
          layout.order == AV_CHANNEL_ORDER_AMBISONIC};
}
inline int& channel_count_in(AVCodecContext& context) { return context.ch_layout.nb_channels; }
#else
template <class Object>
LibavChannels channels_in(const Object& object) {
  return {object.channels, object.channel_layout};
}
inline int& channel_count_in(AVCodecContext& context) { return context.channels; }
#endif

struct LibavFree {
  void operator()(AVCodecContext* context) const { libav().avcodec_free_context(&context); }
  void operator()(AVFrame* frame) const { libav().av_frame_free(&frame); }
  void operator()(AVPacket* packet) const { libav().av_packet_free(&packet); }
  void operator()(AVFormatContext* context) const { libavformat().avformat_close_input(&context); }
  void operator()(AVIOContext* io) const {
    libav().av_free(io->buffer);
    libavformat().avio_context_free(&io);
  }
};

template <class Object>
using LibavPointer = std::unique_ptr<Object, LibavFree>;

}  // namespace periphon::codecs
