#pragma once

/* The player's own demuxer: libavformat, giving the Opus packets of an Ogg, WebM or MP4 file. */

#include <libavformat/avformat.h>

struct film {
  AVFormatContext* container;
  AVStream* sound;
  AVPacket* packet;
};

struct film_packet {
  const uint8_t* bytes;
  size_t size_bytes;
  double seconds;
  uint32_t trim_frames; /* Padding at its end. */
};

/* Both return 0 for failure or the end. The OpusHead is in sound->codecpar->extradata. */
int film_open(struct film* film, const char* path);
int film_read(struct film* film, struct film_packet* packet);
void film_close(struct film* film);
