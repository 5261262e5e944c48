#include "channels/conventions.hpp"

#include <cmath>

namespace periphon::codecs {
namespace {

Meaning empty_field(std::size_t order, std::size_t channels, std::string convention) {
  Meaning meaning;
  meaning.order = order;
  meaning.convention = std::move(convention);
  meaning.from_channels = Matrix((order + 1) * (order + 1), channels);
  return meaning;
}

Meaning fuma_meaning(std::size_t channels) {
  const std::string_view letters = fuma_letters(channels);
  if (letters.empty())
    fail("{} channels cannot be FuMa, which has 1, 3 to 9, 11 or 16; try --input-format ambix",
         channels);
  const auto order =
      static_cast<std::size_t>(std::sqrt(static_cast<double>(letters_by_acn.find(letters.back()))));
  Meaning meaning = empty_field(order, channels, "fuma");
  for (std::size_t channel = 0; channel < channels; ++channel) {
    const std::size_t acn = letters_by_acn.find(letters[channel]);
    meaning.from_channels(acn, channel) = fuma_to_sn3d(acn);
  }
  return meaning;
}

Meaning acn_meaning(std::size_t channels, Convention convention) {
  const auto shape = field_shape(channels);
  if (!shape) {
    fail(
        "{} channels cannot be an ambisonic field, which has {}; check the export, or try "
        "--input-format fuma for a mixed order",
        channels, ambisonic_counts);
  }
  Meaning meaning;
  meaning.convention = convention == Convention::n3d ? "n3d" : "ambix";
  meaning.order = shape->order;
  meaning.head_locked = shape->head_locked;
  meaning.from_channels = Matrix::identity(channels);
  for (std::size_t acn = 0; convention == Convention::n3d && acn < shape->field_channels(); ++acn) {
    meaning.from_channels(acn, acn) = n3d_to_sn3d(acn);
  }
  return meaning;
}

/// Each channel is one SN3D component times a gain. There is no ACN 6.
Meaning tbe_meaning(std::size_t channels) {
  constexpr float first = 0.488603F;
  constexpr float second = 0.630783F;
  constexpr std::array<std::size_t, 8> acns{0, 1, 3, 2, 8, 4, 5, 7};
  constexpr std::array gains{first, -first, first, first, -second, -second, -second, second};
  if (channels != 4 && channels != 6 && channels != 8 && channels != 10)
    fail(
        "{} channels cannot be TBE, which has 8 or 4, or 2 more with head-locked stereo; if they "
        "are in several tracks, give --track 1,2,3",
        channels);
  const std::size_t field = channels / 4 * 4;
  Meaning meaning = empty_field(field / 4, field, "tbe");
  for (std::size_t channel = 0; channel < field; ++channel)
    meaning.from_channels(acns[channel], channel) = 1 / gains[channel];
  if (channels > field) add_head_locked(meaning, 2);
  return meaning;
}

Meaning usual_a_format_meaning(std::size_t channels) {
  if (channels != 4 && channels != 6)
    fail(
        "{} channels cannot be A-format, which has 4, or 2 more with head-locked stereo; if the "
        "capsules are in several tracks or files, give --track 1,2,3,4 or --join",
        channels);
  // FLU, FRD, BLD, BRU.
  Meaning meaning = a_format_meaning({{{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}}});
  if (channels == 6) add_head_locked(meaning, 2);
  return meaning;
}

Meaning youtube_meaning(std::size_t channels) {
  if (channels != 6)
    fail(
        "{} channels cannot be YouTube's first order in 5.1, which has 6; try --input-format "
        "ambix",
        channels);
  constexpr std::array<std::size_t, 4> channel_of_acn{2, 1, 4, 0};  // FC, FR, BL, FL.
  Meaning meaning = empty_field(1, channels, "youtube");
  for (std::size_t acn = 0; acn < 4; ++acn) meaning.from_channels(acn, channel_of_acn[acn]) = 1;
  return meaning;
}

}  // namespace

float n3d_to_sn3d(std::size_t acn) {
  return 1 / std::sqrt(2 * std::floor(std::sqrt(static_cast<float>(acn))) + 1);
}

float fuma_to_sn3d(std::size_t acn) {
  const char letter = letters_by_acn.at(acn);
  const auto among = [letter](std::string_view group) {
    return group.find(letter) != std::string_view::npos;
  };
  if (letter == 'W') return std::sqrt(2.0F);
  if (among("STUV")) return std::sqrt(3.0F) / 2;
  if (among("LM")) return std::sqrt(32.0F / 45);
  if (among("NO")) return std::sqrt(5.0F) / 3;
  if (among("PQ")) return std::sqrt(5.0F / 8);
  return 1;
}

std::string_view fuma_letters(std::size_t channels) {
  for (const std::string_view letters :
       {"W", "WXY", "WXYZ", "WXYUV", "WXYZUV", "WXYUVPQ", "WXYZUVPQ", "WXYZRSTUV", "WXYZRSTUVPQ",
        "WXYZRSTUVKLMNOPQ"}) {
    if (letters.size() == channels) return letters;
  }
  return {};
}

std::string_view title_of(Convention convention) {
  constexpr std::array<std::string_view, 7> titles{
      "ambiX",       "ACN/N3D", "FuMa", "TBE", "A-format", "YouTube's first order in 5.1",
      "loudspeakers"};
  return titles.at(static_cast<std::size_t>(convention));
}

Meaning convention_meaning(Convention convention, std::size_t channels) {
  switch (convention) {
    case Convention::fuma:
      return fuma_meaning(channels);
    case Convention::tbe:
      return tbe_meaning(channels);
    case Convention::a_format:
      return usual_a_format_meaning(channels);
    case Convention::youtube:
      return youtube_meaning(channels);
    default:
      return acn_meaning(channels, convention);
  }
}

/// Exact for coincident cardioids, each of which hears (W + its direction . XYZ) / 2.
Meaning a_format_meaning(const CapsuleSigns& capsules) {
  constexpr std::array<std::size_t, 3> acn_of_axis{3, 1, 2};
  Meaning meaning = empty_field(1, 4, "a-format");
  for (std::size_t capsule = 0; capsule < 4; ++capsule) {
    meaning.from_channels(0, capsule) = 0.5F;
    for (std::size_t axis = 0; axis < 3; ++axis)
      meaning.from_channels(acn_of_axis[axis], capsule) =
          static_cast<float>(capsules[capsule][axis]) * std::sqrt(3.0F) / 2;
  }
  return meaning;
}

void add_head_locked(Meaning& meaning, std::size_t channels) {
  const Matrix before = meaning.from_channels;
  Matrix& after = meaning.from_channels;
  after = Matrix(before.rows + (meaning.head_locked ? 0 : 2), before.columns + channels);
  after.place(before, 0, 0);
  after(after.rows - 2, before.columns) = after(after.rows - 1, after.columns - 1) = 1;
  meaning.head_locked = true;
}

}  // namespace periphon::codecs
