#include <cmath>

#include "periphon/periphon.h"
#include "support/fixture.hpp"
#include "support/level_boxes.hpp"
#include "support/osc.hpp"

// The C functions for packets, live sources, playlists, media and files.
namespace {

using namespace support;

#define EXPECT_OK(call) EXPECT_EQ(call, PERIPHON_OK) << periphon_last_error()
#define ASSERT_OK(call) ASSERT_EQ(call, PERIPHON_OK) << periphon_last_error()

class CHost : public Fixture {
 protected:
  CHost() {
    input.path = file.c_str();
    options.target = PERIPHON_TO_FIELD;
    options.offline = 1;
  }
  ~CHost() override { periphon_player_destroy(player); }

  Audio pull(size_t frames) {
    Signal samples(frames * periphon_player_channels(player));
    EXPECT_OK(periphon_player_pull(player, samples.data(), frames, 0));
    EXPECT_OK(periphon_player_status(player, &status));
    return deinterleave(samples, periphon_player_channels(player));
  }

  const Audio field = plane_wave(tone(1000, 2 * rate, 0.1), 1, direction(90, 0));
  const std::string file = save("in.wav", field);
  periphon_input input = PERIPHON_INPUT_INIT;
  periphon_options options = PERIPHON_OPTIONS_INIT;
  periphon_status status = PERIPHON_STATUS_INIT;
  periphon_player* player = nullptr;
};

TEST_F(CHost, DecodesPackets) {
  const OpusStream stream = encode_projection(tones(6, 9600));
  const std::string head = stream.head();
  periphon_packets* packets = nullptr;
  EXPECT_EQ(periphon_packets_create(head.data(), 9, nullptr, nullptr, &packets),
            PERIPHON_ERROR_INPUT);
  ASSERT_OK(periphon_packets_create(head.data(), head.size(), nullptr, nullptr, &packets));
  periphon_info info = PERIPHON_INFO_INIT;
  EXPECT_OK(periphon_packets_info(packets, &info));
  EXPECT_EQ(std::tie(info.channels, info.order, info.head_locked), std::tuple(6U, 1, 1));
  EXPECT_OK(periphon_packets_push_lost(packets, 480));
  EXPECT_EQ(periphon_packets_queued_seconds(packets), 0.01);
  EXPECT_OK(periphon_packets_flush(packets, PERIPHON_NO_TIME));
  EXPECT_EQ(periphon_packets_position(packets), PERIPHON_NO_TIME);
  for (const std::string& packet : stream.packets)
    EXPECT_OK(periphon_packets_push(packets, packet.data(), packet.size(), PERIPHON_NO_TIME, 0));
  EXPECT_OK(periphon_packets_end(packets));
  EXPECT_EQ(periphon_packets_push_lost(packets, 0), PERIPHON_ERROR_USAGE);
  Signal samples(size_t{6} * 9600);
  size_t frames = 0;
  EXPECT_OK(periphon_packets_read(packets, samples.data(), 9600, &frames));
  EXPECT_EQ(frames, 9600);
  EXPECT_EQ(periphon_packets_position(packets), 0.2);
  EXPECT_LT(error_db(deinterleave(samples, 6), decode_projection(stream)), -80);
  periphon_packets_destroy(packets);
}

TEST_F(CHost, PlaysLiveSourcesWithShapesAndFocus) {
  periphon_source_pool pool = PERIPHON_SOURCE_POOL_INIT;
  pool.capacity = pool.pushed_capacity = 1;
  options.source_pool = &pool;
  ASSERT_OK(periphon_player_create(&input, &options, &player));
  periphon_listener* listener = periphon_player_listener(player);
  periphon_sources* sources = nullptr;
  ASSERT_OK(periphon_get_sources(listener, &sources));
  const Signal hum = tone(100, 9600);
  periphon_live_source source = PERIPHON_LIVE_SOURCE_INIT;
  const periphon_source_id pushed = periphon_source_add(sources, &source);
  EXPECT_OK(periphon_sound_load_samples(sources, hum.data(), hum.size(), 1, PERIPHON_KIND_OBJECT,
                                        &source.sound));
  source.loop = 1;
  const periphon_source_id id = periphon_source_add(sources, &source);
  EXPECT_EQ(periphon_source_play_once(sources, &source), 0);

  periphon_shape shape = PERIPHON_SHAPE_INIT;
  shape.directivity = 0.5;
  periphon_focus focus = PERIPHON_FOCUS_INIT;
  focus.outside_db = -20;
  EXPECT_OK(periphon_source_move(sources, id, periphon_place_from_unreal(0, 200, 0)));
  EXPECT_OK(periphon_source_set_gain(sources, id, 20));
  EXPECT_OK(periphon_source_set_shape(sources, id, &shape));
  EXPECT_OK(periphon_set_focus(listener, &focus));
  EXPECT_OK(periphon_source_start(sources, id));
  EXPECT_EQ(periphon_source_is_playing(sources, id), 1);
  const Audio heard = slice(pull(9600), 4800, 4800);
  EXPECT_LT(degrees_between(direction_of(heard), direction(-90, 0)), 0.01);
  EXPECT_NEAR(amplitude_at(heard[0], 100), 0.25 / 2 / 2, 1e-4);

  EXPECT_OK(periphon_source_stop(sources, id));
  EXPECT_OK(periphon_source_remove(sources, id));
  EXPECT_EQ(periphon_source_start(sources, id), PERIPHON_ERROR_USAGE);
  EXPECT_OK(periphon_sound_unload(sources, source.sound));
  EXPECT_OK(periphon_set_focus(listener, nullptr));
  EXPECT_EQ(periphon_source_push(sources, pushed, hum.data(), hum.size()), hum.size());
  EXPECT_OK(periphon_source_start(sources, pushed));
  EXPECT_NEAR(amplitude_at(slice(pull(9600)[0], 4800, 4800), 100), 0.25, 1e-3);
}

TEST_F(CHost, EditsThePlaylistChangesSpeedMapsTheSoundAndCloses) {
  const std::string log = folder / "head.csv";
  std::atomic<uint32_t> told = 9;
  options.sound_map = 1;
  options.head_log_path = log.c_str();
  options.on_item = [](void* user, uint32_t item) {
    *static_cast<std::atomic<uint32_t>*>(user) = item;
  };
  options.item_user = &told;
  ASSERT_OK(periphon_player_create(&input, &options, &player));
  EXPECT_OK(periphon_player_insert(player, 0, &input));
  EXPECT_OK(periphon_player_set_item_loop(player, 1, 1));
  EXPECT_EQ(periphon_player_item_count(player), 2);
  EXPECT_OK(periphon_player_set_speed(player, 2));
  EXPECT_OK(periphon_set_pose_ahead(periphon_player_listener(player),
                                    periphon_pose_from_angles(30, 0, 0), 0.1));
  periphon_player_play(player);
  pull(rate + rate / 4);
  EXPECT_EQ(std::tie(status.item, status.item_changes, status.speed), std::tuple(1U, 2U, 2.0));
  EXPECT_NEAR(status.seconds, 0.5, 0.01);
  EXPECT_TRUE(eventually([&] { return told == 1; }));
  Signal power(size_t{18} * 9);
  EXPECT_OK(periphon_player_sound_map(player, 18, power.data()));
  EXPECT_EQ(peak_index(power), 4 * 18 + 4);

  EXPECT_OK(periphon_player_remove(player, 0));
  EXPECT_EQ(periphon_player_remove(player, 1), PERIPHON_ERROR_USAGE);
  EXPECT_EQ(periphon_player_set_device(player, nullptr), PERIPHON_ERROR_USAGE);
  EXPECT_OK(periphon_player_clear(player));
  pull(4800);
  EXPECT_EQ(status.state, PERIPHON_FINISHED);
  EXPECT_OK(periphon_player_close(player));
  EXPECT_NEAR(periphon::Trajectory::from_csv(log).at(0.05).angles().yaw, 0, 0.01);
  EXPECT_NEAR(periphon::Trajectory::from_csv(log).at(1).angles().yaw, 30, 0.01);
}

TEST_F(CHost, ProcessesWithAPoseAndResets) {
  options.whole_blocks = 1;
  periphon_renderer* renderer = nullptr;
  ASSERT_OK(periphon_renderer_create(1, 0, &options, &renderer));
  Audio turned(4, Signal(256));
  const std::array in{field[0].data(), field[1].data(), field[2].data(), field[3].data()};
  const std::array out{turned[0].data(), turned[1].data(), turned[2].data(), turned[3].data()};
  EXPECT_OK(periphon_renderer_process_with_pose(renderer, in.data(), out.data(), 256,
                                                periphon_pose_from_angles(60, 0, 0)));
  EXPECT_LT(degrees_between(direction_of(slice(turned, 128, 128)), direction(30, 0)), 0.01);
  periphon_renderer_state state = PERIPHON_RENDERER_STATE_INIT;
  EXPECT_OK(periphon_renderer_status(renderer, &state));
  Direction angles{};
  periphon_pose_angles(state.head, angles.data());
  EXPECT_NEAR(angles[0], 60, 1e-4);
  EXPECT_EQ(state.frames, 256);
  EXPECT_OK(periphon_renderer_reset(renderer));
  EXPECT_OK(periphon_renderer_status(renderer, &state));
  EXPECT_EQ(state.frames, 0);
  options.hrtf_taps = 3;
  periphon_renderer_destroy(renderer);
  options.target = PERIPHON_TO_BINAURAL;
  EXPECT_EQ(periphon_renderer_create(1, 0, &options, &renderer), PERIPHON_ERROR_USAGE);
  EXPECT_THAT(periphon_last_error(), HasSubstr("taps"));
}

TEST_F(CHost, InspectsMediaAndScenes) {
  const std::string film =
      save("a.mp4", mp4_file({pcm_track(tones(3, 4000), draft_chnl(3) + drcc({{8, 7, 6}}) +
                                                            drci(5, 1, {1, 1, 0}))}));
  input.path = film.c_str();
  periphon_media* media = nullptr;
  ASSERT_OK(periphon_inspect(&input, nullptr, &media));
  periphon_media_summary summary = PERIPHON_MEDIA_SUMMARY_INIT;
  periphon_media_link link = PERIPHON_MEDIA_LINK_INIT;
  periphon_media_speaker speaker = PERIPHON_MEDIA_SPEAKER_INIT;
  periphon_media_track track = PERIPHON_MEDIA_TRACK_INIT;
  periphon_media_drc_set drc = PERIPHON_MEDIA_DRC_SET_INIT;
  EXPECT_OK(periphon_media_get_summary(media, &summary));
  EXPECT_OK(periphon_media_get_link(media, 0, &link));
  EXPECT_OK(periphon_media_get_speaker(media, 0, 1, &speaker));
  EXPECT_OK(periphon_media_get_track(media, 0, &track));
  EXPECT_OK(periphon_media_get_drc_set(media, 0, &drc));
  EXPECT_EQ(std::tie(summary.frames, summary.link_count, summary.drc_set_count),
            std::tuple(4000, 1U, 1U));
  EXPECT_EQ(std::tie(link.channels, link.order, link.speaker_count), std::tuple(3U, -1, 3U));
  EXPECT_EQ(speaker.azimuth_degrees, periphon::inspect(film).links[0].speakers[1].azimuth_degrees);
  EXPECT_EQ(std::tie(track.number, track.played, drc.id), std::tuple(1U, 1, 5U));
  EXPECT_STREQ(drc.effects, "night");
  EXPECT_EQ(periphon_media_get_link(media, 1, &link), PERIPHON_ERROR_USAGE);
  periphon_media_destroy(media);

  periphon_source source = PERIPHON_SOURCE_INIT;
  source.id = "bird";
  source.media_path = file.c_str();
  source.order = 1;
  periphon_scene scene = PERIPHON_SCENE_INIT;
  scene.sources = &source;
  scene.source_count = 1;
  input.path = nullptr;
  input.scene = &scene;
  ASSERT_OK(periphon_player_create(&input, &options, &player));
  ASSERT_OK(periphon_player_media(player, 0, &media));
  periphon_media_object object = PERIPHON_MEDIA_OBJECT_INIT;
  periphon_media_control control = PERIPHON_MEDIA_CONTROL_INIT;
  EXPECT_OK(periphon_media_get_object(media, 0, &object));
  EXPECT_OK(periphon_media_get_control(media, 0, 0, &control));
  EXPECT_STREQ(object.id, "bird");
  EXPECT_STREQ(control.key, "on");
  periphon_media_destroy(media);
}

TEST_F(CHost, EncodesRendersAndMeasuresFiles) {
  const std::string encoded = folder / "out.opus";
  const std::string out = folder / "out.wav";
  const std::array tags{"TITLE", "Birds"};
  periphon_encode_options encoding = PERIPHON_ENCODE_OPTIONS_INIT;
  encoding.tags = tags.data();
  encoding.tag_count = 1;
  periphon_encoder* encoder = nullptr;
  ASSERT_OK(periphon_encoder_create(encoded.c_str(), 1, 0, nullptr, &encoding, &encoder));
  const std::array planes{field[0].data(), field[1].data(), field[2].data(), field[3].data()};
  EXPECT_OK(periphon_encoder_write(encoder, planes.data(), rate));
  EXPECT_OK(periphon_encoder_finish(encoder));
  periphon_encoder_destroy(encoder);
  EXPECT_THAT(read_file(encoded), HasSubstr("TITLE=Birds"));
  periphon_written written = PERIPHON_WRITTEN_INIT;
  EXPECT_OK(periphon_encode_file(&input, encoded.c_str(), nullptr, nullptr, &written));
  EXPECT_EQ(written.frames, 2 * rate);

  const std::string head = save("head.csv", "time,yaw,pitch,roll\n0,60,0,0\n");
  input.path = encoded.c_str();
  options.head_path = head.c_str();
  periphon_file_options rendering = PERIPHON_FILE_OPTIONS_INIT;
  rendering.gain_db = -6;
  EXPECT_OK(periphon_render_file(&input, out.c_str(), &options, &rendering, &written));
  EXPECT_LT(degrees_between(direction_of(read_sound(out)), direction(30, 0)), 1);
  EXPECT_NEAR(level_db(read_sound(out)[0]), level_db(field[0]) - 6, 0.2);
  rendering.on_progress = [](void*, double, double) { return 0; };
  EXPECT_EQ(periphon_render_file(&input, (out + ".wav").c_str(), &options, &rendering, nullptr),
            PERIPHON_ERROR_CANCELLED);
  EXPECT_FALSE(std::filesystem::exists(out + ".wav"));

  skip_without("ebur128");
  const std::string pair = save("pair.wav", Audio(2, tone(1000, 2 * rate, 0.1)));
  input.path = pair.c_str();
  periphon_loudness loudness = PERIPHON_LOUDNESS_INIT;
  EXPECT_OK(periphon_measure_loudness(&input, nullptr, nullptr, &loudness));
  EXPECT_NEAR(loudness.integrated_lufs, -20, 0.1);
  EXPECT_NEAR(loudness.sample_peak_db, -20, 0.01);
}

TEST_F(CHost, ReadsATrackersStatus) {
  periphon_tracker* tracker = nullptr;
  ASSERT_OK(periphon_tracker_create(nullptr, "osc:0", nullptr, nullptr, nullptr, &tracker));
  EXPECT_THAT(periphon_tracker_description(tracker), HasSubstr("/ypr"));
  send_to_loopback(periphon_tracker_port(tracker), osc("/other", "f", {1}));
  send_to_loopback(periphon_tracker_port(tracker), osc("/ypr", "fff", {180, 0, 0}));
  periphon_tracker_state state = PERIPHON_TRACKER_STATE_INIT;
  EXPECT_TRUE(eventually(
      [&] { return periphon_tracker_status(tracker, &state) == PERIPHON_OK && state.poses == 1; }));
  EXPECT_NEAR(std::abs(state.head.z), 1, 1e-6);
  EXPECT_THAT(state.last_ignored, testing::StartsWith("/other: not an address"));
  periphon_tracker_destroy(tracker);
}

}  // namespace
