#include "picture/spherical.hpp"

#include <cmath>

#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"
#include "text/number.hpp"

namespace periphon::codecs {
namespace {

/// In lower case, with no spaces. Writers use elements, or attributes as XMP allows.
std::string v1_text(std::string_view xml, const std::string& name) {
  constexpr std::size_t longest = 80;
  for (const auto& [opening, closing] : {std::pair{">", '<'}, {"=\"", '"'}, {"='", '\''}}) {
    const std::string start = ":" + name + opening;
    const std::size_t found = xml.find(start);
    if (found == std::string_view::npos) continue;
    const std::string_view rest = xml.substr(found + start.size(), longest);
    std::string value = lower_case(printable(rest.substr(0, rest.find(closing))));
    std::erase_if(value, [](char letter) { return letter == ' ' || letter == '?'; });
    return value;
  }
  return "";
}

std::optional<double> v1_number(std::string_view xml, const std::string& name) {
  const std::string text = v1_text(xml, name);
  if (text.empty()) return std::nullopt;
  const auto value = parse_number(text);
  if (!value) fail("its Spherical Video V1 {} is \"{}\", which is not a number", name, text);
  return value;
}

/// The shares of the panorama that lie before and after the frame, along one axis.
std::pair<double, double> v1_margins(std::string_view xml, const std::string& extent,
                                     const std::string& edge, double eye_pixels) {
  const auto full = v1_number(xml, "FullPano" + extent + "Pixels");
  if (!full) return {};
  const double shown = v1_number(xml, "CroppedAreaImage" + extent + "Pixels").value_or(eye_pixels);
  const double before = v1_number(xml, "CroppedArea" + edge + "Pixels").value_or(0);
  if (!(shown > 0 && before >= 0 && before + shown <= *full + 1))
    fail("its Spherical Video V1 crop of {} pixels from {} does not fit the panorama's {}", shown,
         before, *full);
  return {before / *full, std::max(0.0, 1 - (before + shown) / *full)};
}

}  // namespace

void read_spherical_v1(std::string_view xml, Picture& picture) {
  using Packing = Picture::Packing;
  if (v1_text(xml, "Spherical") == "false") return;
  const std::string projection = v1_text(xml, "ProjectionType");
  picture.projection = projection.empty() ? "equirectangular" : projection;
  picture.evidence = "Spherical Video V1";
  picture.states_packing = true;
  for (const auto& [name, packing] : {std::pair{"mono", Packing::mono},
                                      {"top-bottom", Packing::top_bottom},
                                      {"left-right", Packing::left_right}}) {
    if (v1_text(xml, "StereoMode") == name) picture.packing = packing;
  }
  // Its heading grows to the right.
  picture.initial_view_degrees = {0 - v1_number(xml, "InitialViewHeadingDegrees").value_or(0),
                                  v1_number(xml, "InitialViewPitchDegrees").value_or(0),
                                  v1_number(xml, "InitialViewRollDegrees").value_or(0)};
  const auto per_eye = [&](std::size_t pixels, Packing halved) {
    return static_cast<double>(pixels) / (picture.packing == halved ? 2 : 1);
  };
  const auto [top, bottom] =
      v1_margins(xml, "Height", "Top", per_eye(picture.height_pixels, Packing::top_bottom));
  const auto [left, right] =
      v1_margins(xml, "Width", "Left", per_eye(picture.width_pixels, Packing::left_right));
  picture.crop = {top, bottom, left, right};
}

bool read_projection_box(std::string_view type, ByteView payload, Picture& picture) {
  ByteReader fields(payload, Endian::big, fmt::format("its {} box", printable(type)));
  std::array<double, 4> crop{};
  if (type == "equi") {
    fields.skip(4);
    for (double& share : crop) share = fields.u32() / 4294967296.0;
    picture.projection = "equirectangular";
  } else if (type == "cbmp") {
    fields.skip(4);
    if (const std::uint32_t layout = fields.u32(); layout != 0)
      fail("its cube map has the layout {}, which Periphon does not know", layout);
    const std::uint32_t padding = fields.u32();
    // A face of one eye is at least a sixth of the frame's shorter side.
    if (padding > 0 && padding >= std::min(picture.width_pixels, picture.height_pixels) / 12)
      fail("its cube map has {} pixels of padding, which leave too little of a face", padding);
    picture.cube_padding_pixels = padding;
    picture.projection = "cubemap";
  } else if (type == "mshp" || type == "ytmp") {
    picture.meshes = read_meshes(payload);
    picture.projection = "mesh";
  } else {
    return false;
  }
  picture.crop = crop;
  picture.initial_view_degrees = {};
  picture.evidence = "Spherical Video V2";
  picture.states_packing = true;
  return true;
}

}  // namespace periphon::codecs
