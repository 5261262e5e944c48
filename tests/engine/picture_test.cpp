#include "periphon/periphon.h"
#include "support/mp4_boxes.hpp"
#include "support/pulling.hpp"

namespace {

using namespace support;
using Packing = periphon::PictureInfo::Packing;

using periphon::Projection;

std::string v1_box(const std::vector<std::pair<std::string, std::string>>& fields) {
  std::string xml = "<GSpherical:ProjectionType>equirectangular</GSpherical:ProjectionType>";
  for (const auto& [name, value] : fields)
    xml.append("<GSpherical:")
        .append(name)
        .append(">")
        .append(value)
        .append("</GSpherical:")
        .append(name)
        .append(">");
  return box("uuid", big(0xFFCC8263F8554A93, 8) + big(0x8814587A02521FDD, 8) + xml);
}

std::string sv3d(const std::string& projection) { return box("sv3d", box("proj", projection)); }

/// A square a unit to the front, with its corners in the order top left, bottom left, top right,
/// bottom right. The coordinates are -1, 0 and 1, so each step has three bits.
std::string square_mesh(unsigned kind, const std::string& steps = "\x09\x20", size_t count = 4) {
  return box(
      "mesh",
      big(3, 4) + big(0xBF800000, 4) + big(0, 4) + big(0x3F800000, 4) + big(4, 4) +
          // x, y, z, u, v: 0 4 0 2 4, 0 3 0 0 1, 4 4 0 2 2, 0 3 0 0 1
          big(0b000'100'000'010'100'000'011'000'000'001'100'100'000'010'010'000'011'000'000'001'0000,
              8) +
          big(1, 4) + big(0, 1) + big(kind, 1) + big(count, 4) + steps);
}

std::string mesh_payload(const std::string& content, const std::string& encoding = "raw ") {
  return big(0, 8) + encoding + content;
}

/// In one stored block.
std::string deflated(const std::string& bytes) {
  return "\x01" + little(bytes.size(), 2) + little(~bytes.size(), 2) + bytes;
}

std::string ebml(uint32_t id, const std::string& content) {
  return big(id, id > 0xFFFFFF ? 4
                 : id > 0xFFFF ? 3
                 : id > 0xFF   ? 2
                               : 1) +
         big(0x10000000 + content.size(), 4) + content;
}

/// A video of 200 by 100 pixels, with frames of 40 ms at 1 s and 3 s.
std::string matroska(const std::string& in_video, const std::string& at_end = "") {
  const auto cluster = [](size_t ms) {
    return ebml(0x1F43B675, ebml(0xE7, big(ms, 2)) + ebml(0xA3, big(0x8100008000, 5)));
  };
  const std::string track =
      ebml(0xD7, "\x01") + ebml(0x83, "\x01") + ebml(0x23E383, big(40'000'000, 4)) +
      ebml(0xE0, ebml(0xB0, big(200, 1)) + ebml(0xBA, big(100, 1)) + in_video);
  return ebml(0x1A45DFA3, ebml(0x4282, "webm")) +
         ebml(0x18538067, ebml(0x1654AE6B, ebml(0xAE, track)) + cluster(1000) + cluster(2000) +
                              cluster(3000) + at_end);
}

class Pictures : public Fixture {
 protected:
  std::string film(const std::string& in_entry, const std::string& in_track = "") const {
    Mp4Track video = pcm_track(tones(1, 1000));
    video.handler = "vide";
    video.type = "avc1";
    // A visual entry has 50 bytes more than a sound's before its boxes.
    video.children = std::string(50, '\0') + in_entry;
    video.track_boxes = in_track;
    return save("a.mp4", mp4_file({pcm_track(tones(4, 1000)), video}));
  }
  periphon::PictureInfo picture(const std::string& file) {
    return periphon::inspect_picture(file, collect_notices()).value_or(periphon::PictureInfo{});
  }
};

TEST_F(Pictures, Version2GivesPackingPoseAndCrop) {
  const std::string file = film(
      box("st3d", big(0, 4) + big(2, 1)) +
      box("sv3d",
          box("proj", box("prhd", big(0, 4) + big(90 << 16, 4) + big(0, 8)) +
                          box("equi", big(0, 4) + big(0, 8) + big(1 << 30, 4) + big(1 << 29, 4)))));
  const auto found = picture(file);
  EXPECT_EQ(found.projection, "equirectangular");
  EXPECT_EQ(found.packing, Packing::left_right);
  EXPECT_EQ(found.centre.yaw, 90);
  EXPECT_THAT(found.crop, ElementsAre(0, 0, 0.25, 0.125));
  ASSERT_EQ(found.sound_track_offsets.size(), 1);
  EXPECT_EQ(read_file(file).substr(found.sound_track_offsets[0], 4), "trak");
}

TEST_F(Pictures, Version1IsReadAndABadBoxIsOnlyANotice) {
  const std::string v1 =
      box("uuid", big(0xFFCC8263F8554A93, 8) + big(0x8814587A02521FDD, 8) +
                      "<GSpherical:ProjectionType>equirectangular</GSpherical:ProjectionType>"
                      "<GSpherical:StereoMode>\n top-bottom </GSpherical:StereoMode>");
  EXPECT_EQ(picture(film("", v1)).packing, Packing::top_bottom);
  EXPECT_EQ(picture(film("", v1)).projection, "equirectangular");
  EXPECT_EQ(picture(film(box("st3d", big(9, 5)))).media_type, "video/mp4");
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("stereo mode 9")));
}

TEST_F(Pictures, Version1GivesItsCropAndInitialViewUnlessVersion2IsThereToo) {
  const std::string v1 = v1_box({{"FullPanoWidthPixels", "4000"},
                                 {"FullPanoHeightPixels", "2000"},
                                 {"CroppedAreaImageWidthPixels", "2000"},
                                 {"CroppedAreaImageHeightPixels", " 1000 "},
                                 {"CroppedAreaLeftPixels", "500"},
                                 {"CroppedAreaTopPixels", "250"},
                                 {"InitialViewHeadingDegrees", "90"},
                                 {"InitialViewPitchDegrees", "-12.5"},
                                 {"InitialViewRollDegrees", "+3"}});
  const auto found = picture(film("", v1));
  EXPECT_THAT(found.crop, ElementsAre(0.125, 0.375, 0.125, 0.375));
  EXPECT_THAT(
      (std::array{found.initial_view.yaw, found.initial_view.pitch, found.initial_view.roll}),
      ElementsAre(-90, -12.5, 3));
  const auto both = picture(film(sv3d(box("equi", big(0, 4) + std::string(16, '\0'))), v1));
  EXPECT_THAT(both.crop, ElementsAre(0, 0, 0, 0));
  EXPECT_EQ(both.initial_view.yaw, 0);
  EXPECT_THAT(notices(), IsEmpty());

  EXPECT_THAT(picture(film("", v1_box({{"FullPanoWidthPixels", "100"},
                                       {"CroppedAreaImageWidthPixels", "200"}})))
                  .crop,
              ElementsAre(0, 0, 0, 0));
  EXPECT_EQ(picture(film("", v1_box({{"InitialViewHeadingDegrees", "north"}}))).projection,
            "equirectangular");
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("does not fit"), HasSubstr("not a number")));
}

TEST_F(Pictures, AMeshBecomesTrianglesInOurAxes) {
  const std::array<float, 5> top_left{1, 1, 1, 0, 0};
  const std::array<float, 5> bottom_left{1, 1, -1, 0, 1};
  const std::array<float, 5> top_right{1, -1, 1, 1, 0};
  const std::array<float, 5> bottom_right{1, -1, -1, 1, 1};
  const std::string eyes = square_mesh(1) + box("free", "?") + square_mesh(2);
  for (const std::string& projection :
       {box("mshp", mesh_payload(eyes)), box("ytmp", mesh_payload(deflated(eyes), "dfl8"))}) {
    const auto found = picture(film(box("st3d", big(3, 5)) + sv3d(projection)));
    EXPECT_EQ(found.projection, "mesh");
    EXPECT_THAT(
        found.meshes,
        ElementsAre(
            ElementsAre(top_left, bottom_left, top_right, bottom_left, bottom_right, top_right),
            ElementsAre(top_left, bottom_left, top_right, top_left, top_right, bottom_right)));
  }
  EXPECT_THAT(picture(film(sv3d(box("mshp", mesh_payload(square_mesh(0)))))).meshes,
              ElementsAre(ElementsAre(top_left, bottom_left, top_right)));
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(Pictures, AProjectionThatCannotBeUsedIsANoticeThatSaysWhy) {
  const auto mesh = [](const std::string& content, const std::string& encoding = "raw ") {
    return box("mshp", mesh_payload(content, encoding));
  };
  const std::vector<std::pair<std::string, std::string>> cases{
      {mesh(square_mesh(1, "\x24\x90")), "index outside"},
      {mesh(square_mesh(1, "\x09\x20", 400)), "cut short"},
      {mesh(square_mesh(1, "\x09\x20", 1 << 30)), "limit is 600000"},
      {mesh(square_mesh(1, "\x09", 2)), "no triangles"},
      {mesh(square_mesh(3)), "of the kind 3"},
      {mesh(box("mesh", big(1, 4) + big(0x7FC00000, 4))), "not a number"},
      {mesh(big(3, 4) + "mesh"), "cut short"},
      {mesh(""), "holds no mesh"},
      {mesh("\x07", "dfl8"), "damaged"},
      {mesh(square_mesh(1), "zstd"), "\"zstd\""},
      {box("cbmp", big(0, 4) + big(1, 4) + big(0, 4)), "layout 1"},
      {box("cbmp", big(0, 8) + big(5000, 4)), "padding"},
      {box("what", ""), "no projection"}};
  for (const auto& [projection, words] : cases) {
    const auto found = picture(film(sv3d(projection)));
    EXPECT_EQ(found.projection + found.evidence, "");
    EXPECT_THAT(notices().back(), HasSubstr(words));
  }
}

TEST_F(Pictures, MatroskaGivesMeshesTimesAndATagAfterItsFrames) {
  const auto projection = [](size_t type, const std::string& payload) {
    return ebml(0x7670, ebml(0x7671, big(type, 1)) + ebml(0x7672, payload));
  };
  const auto meshed = picture(
      save("a.webm", matroska(ebml(0x53B8, big(15, 1)) +
                              projection(3, mesh_payload(square_mesh(1) + square_mesh(2))))));
  EXPECT_EQ(meshed.projection, "mesh");
  EXPECT_EQ(meshed.meshes.size(), 2);
  EXPECT_EQ(meshed.start_seconds, 1);
  EXPECT_NEAR(meshed.end_seconds, 3.04, 1e-9);

  const std::string xml =
      v1_box({{"FullPanoWidthPixels", "200"}, {"CroppedAreaLeftPixels", "50"}}).substr(24);
  const std::string tags = ebml(
      0x1254C367, ebml(0x7373, ebml(0x67C8, ebml(0x45A3, "SPHERICAL-VIDEO") + ebml(0x4487, xml))));
  const auto tagged = picture(save("b.webm", matroska(ebml(0x53B8, big(11, 1)), tags)));
  EXPECT_THAT(tagged.crop, ElementsAre(0, 0, 0.25, 0.25));
  EXPECT_EQ(tagged.packing, Packing::left_right);
  EXPECT_TRUE(tagged.right_eye_first);

  const auto rectangle =
      periphon::choose_projection(picture(save("c.webm", matroska(projection(0, "")))), "360.webm");
  EXPECT_EQ(rectangle.projection, "flat");
  EXPECT_FALSE(rectangle.guessed);
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(Pictures, AWebmsPictureMayEndManyClustersBeforeItsSound) {
  const auto found =
      picture(ffmpeg({"-f", "lavfi", "-i", "testsrc=d=3:s=32x32", "-f", "lavfi", "-i",
                      "sine=d=9:r=48000", "-c:v", "libvpx", "-cluster_time_limit", "400"},
                     "a.webm"));
  EXPECT_NEAR(found.end_seconds - found.start_seconds, 3, 0.002);
}

TEST_F(Pictures, ABoxOfImpossibleSizeCostsOnlyWhatFollowsIt) {
  const std::string broken = big(999, 4) + "udta";
  EXPECT_EQ(picture(film(box("st3d", big(2, 5)) + broken, v1_box({}) + broken)).evidence,
            "Spherical Video V1");
  EXPECT_EQ(picture(film(box("st3d", big(2, 5)) + broken)).packing, Packing::left_right);
  EXPECT_THAT(notices(), Contains(HasSubstr("is ignored")));
}

TEST_F(Pictures, AnMp4GivesItsLengthAndDisplayedShapeEvenInFragments) {
  for (const char* flags : {"faststart", "frag_keyframe+empty_moov"}) {
    const auto found = picture(ffmpeg({"-f", "lavfi", "-i", "testsrc=d=2:s=48x32,setsar=4/3",
                                       "-c:v", "mpeg4", "-movflags", flags},
                                      "a.mp4"));
    EXPECT_NEAR(found.end_seconds, 2, 1e-3) << flags;
    EXPECT_EQ(found.width_pixels, 48);
    EXPECT_DOUBLE_EQ(found.aspect, 2);
  }
}

TEST_F(Pictures, WithNoMetadataTheNameAndThenTheShapeDecide) {
  struct Case {
    const char* name;
    double aspect;
    const char* wanted;
    periphon::PictureOptions options = {};
  };
  const std::vector<Case> cases{
      {"a.mp4", 2, "equirectangular mono"},
      {"a.mp4", 1, "equirectangular top-bottom"},
      {"a.mp4", 4, "equirectangular left-right"},
      {"a.mp4", 1.5, "cubemap mono"},
      {"a.mp4", 3, "cubemap left-right"},
      {"a.mp4", 16.0 / 9, "flat mono"},
      {"a.mp4", 9.0 / 16, "flat mono"},
      {"a.mp4", 32.0 / 9, "flat left-right"},
      {"180/clip_360p_1800.mp4", 16.0 / 9, "flat mono"},
      {"Tour (360).mp4", 16.0 / 9, "equirectangular mono"},
      {"tour_360x180_Top-Bottom.mp4", 2, "equirectangular top-bottom"},
      {"tour360_TB.mp4", 16.0 / 9, "equirectangular top-bottom"},
      {"tour_TB.mp4", 2, "equirectangular top-bottom"},
      {"tour_OU.mp4", 1, "equirectangular top-bottom"},
      {"clip_640x360.mp4", 16.0 / 9, "flat mono"},
      {"Dia ou noite.mp4", 16.0 / 9, "flat mono"},
      {"IMG_180.mp4", 16.0 / 9, "flat mono"},
      {"a.VR180.mp4", 2, "half left-right"},
      {"a 180°.mp4", 1, "half mono"},
      {"a_LR.mp4", 2, "half left-right"},
      {"a_180_RL.mp4", 2, "half left-right swapped"},
      {"film.3D.HSBS.mkv", 16.0 / 9, "flat left-right"},
      {"360 EAC.webm", 16.0 / 9, "eac mono"},
      {"a_360.mp4", 2, "half left-right", {Projection::half_equirectangular}},
      {"a.mp4", 2, "half mono", {Projection::half_equirectangular, Packing::mono}},
      {"a.mp4",
       16.0 / 9,
       "equirectangular top-bottom",
       {Projection::automatic, Packing::top_bottom}}};
  for (const Case& one : cases) {
    periphon::PictureInfo stored;
    stored.aspect = one.aspect;
    const auto shown =
        periphon::choose_projection(stored, periphon::path_from_utf8(one.name), one.options);
    const Words packings{" mono", " top-bottom", " left-right"};
    EXPECT_EQ((shown.crop[2] == 0.25 ? "half" : shown.projection) +
                  packings[static_cast<size_t>(shown.packing)] +
                  (shown.right_eye_first ? " swapped" : ""),
              one.wanted)
        << one.name << " " << one.aspect;
    EXPECT_EQ(periphon::choose_projection(shown, "a_TB.mp4").packing, shown.packing);
    EXPECT_EQ(shown.guessed, one.options.projection == Projection::automatic);
  }
}

TEST_F(Pictures, MetadataBeatsTheNameAndTheUserBeatsBothInCToo) {
  const std::string file = save(
      "flat_TB.mp4",
      read_file(film(box("st3d", big(2, 5)) + sv3d(box("mshp", mesh_payload(square_mesh(0)))))));
  for (const int32_t projection : {PERIPHON_PROJECTION_AUTO, PERIPHON_PROJECTION_180}) {
    const bool own = projection == PERIPHON_PROJECTION_AUTO;
    periphon_picture* found = nullptr;
    ASSERT_EQ(
        periphon_inspect_picture(file.c_str(), projection, PERIPHON_PACKING_AUTO, nullptr, &found),
        PERIPHON_OK);
    periphon_picture_summary summary = PERIPHON_PICTURE_SUMMARY_INIT;
    ASSERT_EQ(periphon_picture_get_summary(found, &summary), PERIPHON_OK);
    EXPECT_STREQ(summary.projection, own ? "mesh" : "equirectangular");
    EXPECT_EQ(summary.packing, PERIPHON_PACKING_LEFT_RIGHT);
    EXPECT_EQ(summary.crop[3], own ? 0 : 0.25);
    const float* vertices = nullptr;
    size_t count = 0;
    EXPECT_EQ(periphon_picture_get_mesh(found, 0, &vertices, &count),
              own ? PERIPHON_OK : PERIPHON_ERROR_USAGE);
    EXPECT_EQ(Signal(vertices, vertices + 5 * count),
              (own ? Signal{1, 1, 1, 0, 0, 1, 1, -1, 0, 1, 1, -1, 1, 1, 0} : Signal{}));
    periphon_picture_destroy(found);
  }
  periphon_picture* none = nullptr;
  EXPECT_EQ(periphon_inspect_picture(file.c_str(), 6, 0, nullptr, &none), PERIPHON_ERROR_USAGE);
  EXPECT_EQ(periphon_inspect_picture(save("a.wav", tones(4, 10)).c_str(), 0, 0, nullptr, &none),
            PERIPHON_OK);
  EXPECT_EQ(none, nullptr);
}

TEST_F(Pictures, TheAwkwardSamplesAreUnderstood) {
  SKIP_WITHOUT_SAMPLES();
  EXPECT_EQ(picture(sample("awkward-video/mesh-ytmp.mp4")).meshes.size(), 1);
  EXPECT_EQ(picture(sample("awkward-video/mesh-stereo-3.mp4")).meshes.size(), 2);
  EXPECT_THAT(picture(sample("awkward-video/v1-180.mp4")).crop, ElementsAre(0, 0, 0.25, 0.25));
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(Pictures, ShortSoundIsPaddedThroughSeeksLoopsAndTheUpmix) {
  const Audio field = plane_wave(faded(tone(500, 4800)), 1, direction(30, 0));
  periphon::Input input = save("a.wav", field);
  input.pad_to_seconds = 1;
  Audio wanted = field;
  for (Signal& channel : wanted) channel.resize(rate);
  EXPECT_EQ(field_of(input), wanted);
  periphon::RenderFileOptions upmixed;
  upmixed.upmix = true;
  EXPECT_EQ(rendered(input, periphon::Target::field, upmixed)[0].size(), rate);

  periphon::Player player(input, offline(periphon::Target::field));
  player.set_loop(true);
  player.seek(0.75);
  player.play();
  const Signal heard = Tape(player).pull(rate / 2)[0];
  EXPECT_EQ(slice(heard, 0, rate / 4), Signal(rate / 4));
  EXPECT_EQ(slice(heard, rate / 4 + player.latency_frames(), 4800), field[0]);
  input.pad_to_seconds = 0.01;
  EXPECT_EQ(field_of(input), field);
  input.pad_to_seconds = NAN;
  EXPECT_REFUSED(field_of(input), periphon::UsageError, "pad");
}

TEST_F(Pictures, WebmHasItsStereoModeAndSoundAloneHasNoPicture) {
  const auto found = picture(ffmpeg({"-f", "lavfi", "-i", "testsrc=d=0.1:s=32x32", "-c:v", "libvpx",
                                     "-metadata:s:v", "stereo_mode=top_bottom"},
                                    "a.webm"));
  EXPECT_EQ(found.media_type, "video/webm");
  EXPECT_EQ(found.packing, Packing::top_bottom);
  EXPECT_FALSE(periphon::inspect_picture(save("a.wav", tones(4, 100))));
  EXPECT_FALSE(periphon::inspect_picture(save("b.mp4", mp4_file({pcm_track(tones(4, 1000))}))));
}

TEST_F(Pictures, GooglesInjectorIsUnderstood) {
  SKIP_WITHOUT_SAMPLES();
  EXPECT_EQ(picture(sample("made/castanets-order1-sa3d-aac.mp4")).projection, "equirectangular");
}

TEST_F(Pictures, TheSoundMapPeaksAtTheSourceWhateverTheHeadDoesAndHoldsInAPause) {
  for (const size_t order : {1, 3, 5}) {
    auto options = offline();
    options.sound_map = true;
    options.hrtf.method = periphon::BinauralMethod::magls;
    periphon::Player player(
        save("a.wav", plane_wave(tone(500, rate, 0.5), order, direction(-117, 33))), options);
    player.set_pose(periphon::Pose::from_angles({50, 20, -30}));
    player.play();
    periphon::SoundMap map;
    for (int piece = 0; piece < 9; ++piece) {
      Tape(player).pull(4800);
      map = player.sound_map(180);
    }
    const size_t cell = peak_index(map.power);
    EXPECT_EQ(map.azimuth_degrees(cell % map.width), -117);
    EXPECT_EQ(map.elevation_degrees(cell / map.width), 33);
    EXPECT_NEAR(map.power[cell], 0.125, 0.006);
    player.pause();
    for (int piece = 0; piece < 9; ++piece) {
      Tape(player).pull(4800);
      map = player.sound_map(180);
    }
    EXPECT_NEAR(map.power[cell], 0.125, 0.012);
  }
}

}  // namespace
