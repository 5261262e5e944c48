#include "film.h"

#include <libavutil/intreadwrite.h>
#include <periphon/periphon.h>

int film_open(struct film* film, const char* path) {
  film->packet = av_packet_alloc();
  film->container = avformat_alloc_context();
  if (film->packet == NULL || film->container == NULL) return 0;
  /* FFmpeg's Opus parser does not know family 3, and would drop every packet of a WebM. */
  film->container->flags |= AVFMT_FLAG_NOPARSE | AVFMT_FLAG_NOFILLIN;
  if (avformat_open_input(&film->container, path, NULL, NULL) < 0) return 0;
  for (unsigned index = 0; film->sound == NULL && index < film->container->nb_streams; ++index) {
    if (film->container->streams[index]->codecpar->codec_id == AV_CODEC_ID_OPUS)
      film->sound = film->container->streams[index];
  }
  return film->sound != NULL;
}

int film_read(struct film* film, struct film_packet* packet) {
  do {
    av_packet_unref(film->packet);
    if (av_read_frame(film->container, film->packet) < 0) return 0;
  } while (film->packet->stream_index != film->sound->index);
  const uint8_t* skip = av_packet_get_side_data(film->packet, AV_PKT_DATA_SKIP_SAMPLES, NULL);
  packet->bytes = film->packet->data;
  packet->size_bytes = (size_t)film->packet->size;
  packet->seconds = film->packet->pts == AV_NOPTS_VALUE
                        ? PERIPHON_NO_TIME
                        : (double)film->packet->pts * av_q2d(film->sound->time_base);
  packet->trim_frames = skip != NULL ? AV_RL32(skip + 4) : 0;
  return 1;
}

void film_close(struct film* film) {
  av_packet_free(&film->packet);
  avformat_close_input(&film->container);
}
