/* The sound of a VR player: all its calls to Periphon are in this file. docs/embedding.md goes
 * through it. The keyboard stands in for a controller: type a letter and press Enter.
 *
 *   vr_player FILM SOUND [--no-headset]
 *
 * s plays SOUND on the left of the room, f turns focus on or off, and q quits. */

#include <periphon/periphon.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "film.h"
#include "headset.h"

struct audio {
  periphon_packets* packets;
  periphon_player* player;
  periphon_listener* listener;
  periphon_sources* sources;
  periphon_sound_id shot;
  int focused;
};

static void fail(const char* subject, const char* reason) {
  fprintf(stderr, "vr_player: %s%s\n", subject, reason);
  exit(1);
}

static void check(periphon_result result) {
  if (result != PERIPHON_OK) fail("", periphon_last_error());
}

static void print_notice(void* user, const char* line) {
  (void)user;
  fprintf(stderr, "vr_player: %s\n", line);
}

static void open_audio(struct audio* audio, const void* opus_head, size_t size_bytes) {
  check(periphon_packets_create(opus_head, size_bytes, NULL, NULL, &audio->packets));
  periphon_input input = PERIPHON_INPUT_INIT;
  input.packets = audio->packets;

  periphon_source_pool pool = PERIPHON_SOURCE_POOL_INIT;
  pool.capacity = 32;
  periphon_options options = PERIPHON_OPTIONS_INIT;
  options.use_device = 1;
  options.source_pool = &pool;
  options.on_notice = print_notice;
  check(periphon_player_create(&input, &options, &audio->player));
  audio->listener = periphon_player_listener(audio->player);
  periphon_player_play(audio->player);
  periphon_set_predict_to_ear(audio->listener, 1);
}

/* Keeps half a second queued. Returns 0 once the film has no more. */
static int feed_packets(struct audio* audio, struct film* film) {
  struct film_packet packet;
  while (periphon_packets_queued_seconds(audio->packets) < 0.5) {
    if (!film_read(film, &packet)) {
      check(periphon_packets_end(audio->packets));
      return 0;
    }
    check(periphon_packets_push(audio->packets, packet.bytes, packet.size_bytes, packet.seconds,
                                packet.trim_frames));
  }
  return 1;
}

static void pass_pose(struct audio* audio, XrPosef head, double ahead_seconds) {
  const XrQuaternionf turn = head.orientation;
  const XrVector3f place = head.position;
  periphon_set_pose_ahead(audio->listener,
                          periphon_pose_from_openxr(turn.x, turn.y, turn.z, turn.w), ahead_seconds);
  periphon_set_place(audio->listener, periphon_place_from_openxr(place.x, place.y, place.z));
}

static void load_shot(struct audio* audio, const char* path) {
  periphon_input input = PERIPHON_INPUT_INIT;
  input.path = path;
  check(periphon_get_sources(audio->listener, &audio->sources));
  check(periphon_sound_load(audio->sources, &input, PERIPHON_KIND_OBJECT, &audio->shot));
}

static void fire_shot(struct audio* audio) {
  periphon_live_source source = PERIPHON_LIVE_SOURCE_INIT;
  source.sound = audio->shot;
  source.place = periphon_place_from_openxr(-1, 0, 0);
  periphon_source_play_once(audio->sources, &source);
}

static void toggle_focus(struct audio* audio) {
  periphon_focus focus = PERIPHON_FOCUS_INIT;
  focus.outside_db = -20;
  audio->focused = !audio->focused;
  periphon_set_focus(audio->listener, audio->focused ? &focus : NULL);
}

/* 0 if none is waiting. */
static char next_key(void) {
  struct pollfd keyboard = {STDIN_FILENO, POLLIN, 0};
  char key = 0;
  if (poll(&keyboard, 1, 0) > 0 && read(STDIN_FILENO, &key, 1) != 1) key = 0;
  return key;
}

static void run(struct audio* audio, struct film* film, struct headset* headset) {
  periphon_status status = PERIPHON_STATUS_INIT;
  struct headset_frame frame;
  double video_start_seconds = 0;
  int waiting = 1;
  int has_more = 1;
  while (status.state != PERIPHON_FINISHED && status.state != PERIPHON_FAILED) {
    if (!headset_wait_frame(headset, &frame)) fail("", "the OpenXR runtime has stopped");
    if (has_more) has_more = feed_packets(audio, film);
    if (frame.tracked) pass_pose(audio, frame.head, frame.ahead_seconds);

    /* The video starts with the sound and waits while that buffers. Otherwise it leads. */
    periphon_player_status(audio->player, &status);
    if (waiting) video_start_seconds = frame.now_seconds - status.seconds;
    waiting = status.seconds == 0 || status.buffering;
    check(periphon_player_follow_clock(audio->player, frame.now_seconds - video_start_seconds));

    const char key = next_key();
    if (key == 's') fire_shot(audio);
    if (key == 'f') toggle_focus(audio);
    if (key == 'q') break;
  }
  check(periphon_player_failure(audio->player));
}

int main(int argc, char** argv) {
  const int simulated = argc == 4 && strcmp(argv[3], "--no-headset") == 0;
  if (argc != 3 && !simulated)
    fail("", "give a film with ambisonic Opus, a short sound, and perhaps --no-headset");
  struct film film = {0};
  struct headset headset = {.simulated = simulated};
  struct audio audio = {0};
  if (!film_open(&film, argv[1])) fail(argv[1], ": cannot be read, or has no Opus track");
  if (!headset_open(&headset))
    fail("", "start an OpenXR runtime that has headless sessions, or add --no-headset");
  open_audio(&audio, film.sound->codecpar->extradata, (size_t)film.sound->codecpar->extradata_size);
  load_shot(&audio, argv[2]);

  run(&audio, &film, &headset);

  periphon_player_destroy(audio.player);
  periphon_packets_destroy(audio.packets);
  headset_close(&headset);
  film_close(&film);
  return 0;
}
