#include "mp4/sample_index.hpp"
#include "picture/spherical.hpp"

// An MP4's video track: Spherical Video V1 is in a uuid box, and V2 in the sample entry.
namespace periphon::codecs {
namespace {

using namespace std::string_view_literals;

constexpr auto v1_uuid = "\xFF\xCC\x82\x63\xF8\x55\x4A\x93\x88\x14\x58\x7A\x02\x52\x1F\xDD"sv;
constexpr std::size_t visual_entry_bytes = 78;

void read_stereo_mode(const Box& st3d, Picture& picture) {
  using enum Picture::Packing;
  // In mode 3 each eye's mesh picks its own part of the frame. Mode 4 has the right eye first.
  constexpr std::array packings{mono, top_bottom, left_right, mono, left_right};
  Fields fields(st3d);
  fields.skip(4);
  const unsigned mode = fields.u8();
  if (mode >= packings.size())
    fail("its st3d box has the stereo mode {}, which Periphon does not know", mode);
  picture.packing = packings[mode];
  picture.right_eye_first = mode == 4;
  picture.states_packing = true;
}

void read_proj(const Box& proj, Picture& picture) {
  bool known = false;
  for (const Box& part : proj.children())
    known = known || read_projection_box(part.type, part.payload(), picture);
  if (!known) fail("its sv3d box has no projection that Periphon knows");
  if (const auto prhd = proj.find("prhd")) {
    Fields fields(*prhd);
    fields.skip(4);
    picture.centre_degrees = {fields.i32() / 65536.0, fields.i32() / 65536.0,
                              fields.i32() / 65536.0};
  }
}

void read_frame_size(const Box& entry, const Box& tkhd, Picture& picture) {
  Fields coded(entry, 28);
  coded.skip(24);
  picture.width_pixels = coded.u16();
  picture.height_pixels = coded.u16();
  Fields header(tkhd);
  header.skip(3 * header.time_width() + 24);
  const bool on_its_side = header.u32() == 0;  // The first entry of its matrix.
  header.skip(32);
  const double width = header.u32();
  const double height = header.u32();
  if (width > 0 && height > 0) picture.aspect = on_its_side ? height / width : width / height;
}

double ticks_per_second(const Box& header) {
  Fields fields(header, 24);
  fields.skip(2 * fields.time_width());
  return std::max(1U, fields.u32());
}

void read_times(const Box& moov, const Box& trak, const Box& stbl, Picture& picture) {
  Fields header(trak.require("tkhd"), 36);
  const std::size_t width = header.time_width();
  header.skip(2 * width);
  const std::uint32_t id = header.u32();
  header.skip(4);
  const std::uint64_t duration = header.number(width);
  const auto mvex = moov.find("mvex");
  if (!mvex && duration > 0 && duration != ~std::uint64_t{0} >> (64 - 8 * width)) {
    picture.end_seconds = static_cast<double>(duration) / ticks_per_second(moov.require("mvhd"));
    return;
  }
  auto index = index_sample_table(stbl, 0);
  if (mvex) index = index_fragments(std::move(index), *mvex, id, [](const Box& /*udta*/) {});
  const double rate = ticks_per_second(trak.require("mdia").require("mdhd"));
  picture.start_seconds = static_cast<double>(index->next().value_or(Run{}).time) / rate;
  picture.end_seconds = static_cast<double>(index->end_time()) / rate;
}

void read_boxes_in(const Box& parent, std::size_t skip_bytes, const Reporter& reporter,
                   Picture& picture) {
  for (auto next = parent.child_at(parent.offset + skip_bytes); next;
       next = parent.child_at(next->end)) {
    const Box& box = *next;
    read_spherical_part(reporter, [&] {
      if (box.type == "uuid" && as_text(Fields(box, v1_uuid.size()).peek()) == v1_uuid)
        read_spherical_v1(as_text(box.payload()), picture);
      if (box.type == "st3d") read_stereo_mode(box, picture);
      if (box.type == "sv3d") read_proj(box.require("proj"), picture);
    });
  }
}

Picture read_video_track(const Box& moov, const Box& trak, const Reporter& reporter) {
  Picture picture;
  picture.media_type = "video/mp4";
  std::optional<Box> entry;
  read_spherical_part(reporter, [&] {
    const Box stbl = trak.require("mdia").require("minf").require("stbl");
    const Box stsd = stbl.require("stsd");
    entry = stsd.child_at(stsd.offset + 8);
    if (entry) read_frame_size(*entry, trak.require("tkhd"), picture);
    read_times(moov, trak, stbl, picture);
  });
  // V2 comes last, since it wins.
  read_spherical_part(reporter, [&] { read_boxes_in(trak, 0, reporter, picture); });
  if (entry)
    read_spherical_part(reporter,
                        [&] { read_boxes_in(*entry, visual_entry_bytes, reporter, picture); });
  return picture;
}

std::string handler_of(const Box& trak) {
  Fields handler(trak.require("mdia").require("hdlr"), 12);
  handler.skip(8);
  return std::string(handler.text(4));
}

}  // namespace

std::optional<Picture> read_mp4_picture(ByteSource& source, const Reporter& reporter) {
  const auto moov = Box::file(source).find("moov");
  if (!moov) fail_malformed("it has no moov box, so it is cut short or was never finished");
  std::optional<Picture> picture;
  std::vector<std::uint64_t> sound_offsets;
  for (const Box& trak : moov->children()) {
    const std::string handler = trak.type == "trak" ? handler_of(trak) : "";
    if (handler == "soun") sound_offsets.push_back(trak.start + 4);
    if (handler == "vide" && !picture) picture = read_video_track(*moov, trak, reporter);
  }
  // Fragments of a track that has gone would be an error.
  if (picture && !moov->find("mvex")) picture->sound_track_offsets = sound_offsets;
  return picture;
}

}  // namespace periphon::codecs
