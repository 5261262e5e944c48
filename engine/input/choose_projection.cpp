#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "codecs/letter_case.hpp"
#include "periphon/paths.hpp"
#include "periphon/picture.hpp"

namespace periphon {
namespace {

using Packing = PictureInfo::Packing;

/// Of a file's name, in lower case, and each pair of neighbours joined: "Top-Bottom" is also
/// "topbottom", and "tour360" is also "360".
class NameWords {
 public:
  explicit NameWords(const std::filesystem::path& file) {
    std::string word;
    for (const char letter : codecs::lower_case(path_to_utf8(file.stem())) + " ") {
      if ((letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9')) {
        word += letter;
      } else if (!word.empty()) {
        words_.insert({word, last_ + word});
        const std::size_t digit = word.find_first_of("0123456789");
        if (digit > 1 && digit < word.size()) words_.insert(word.substr(digit));
        last_ = std::exchange(word, "");
      }
    }
  }

  /// "ou" is a word of French and Portuguese, unless it is last or comes with others of ours.
  std::string over_under() const {
    return last_ == "ou" || !any_of({"3d", "360", "180", "eac"}).empty() ? any_of({"ou"}) : "";
  }

  /// The first of these that it has, or nothing.
  std::string any_of(std::initializer_list<const char*> wanted) const {
    const auto* found =
        std::ranges::find_if(wanted, [this](const char* word) { return words_.contains(word); });
    return found != wanted.end() ? *found : "";
  }

 private:
  std::set<std::string> words_;
  std::string last_;
};

bool has_shape(double aspect, double wanted) { return std::abs(aspect / wanted - 1) < 0.04; }

double eye_aspect(const PictureInfo& picture) {
  return picture.aspect * (picture.packing == Packing::left_right   ? 0.5
                           : picture.packing == Packing::top_bottom ? 2
                                                                    : 1);
}

/// Returns the word that said so, if any.
std::string take_packing_from_name(const NameWords& name, PictureInfo& picture) {
  struct Rule {
    std::string word;
    Packing packing;
    bool right_eye_first = false;
  };
  for (const Rule& rule :
       {Rule{name.any_of({"sbs", "hsbs", "fsbs", "lr", "3dh", "leftright", "sidebyside", "byside"}),
             Packing::left_right},
        Rule{name.any_of({"tb", "hou", "htab", "3dv", "topbottom", "overunder"}),
             Packing::top_bottom},
        Rule{name.over_under(), Packing::top_bottom},
        Rule{name.any_of({"rl"}), Packing::left_right, true},
        Rule{name.any_of({"2d", "monoscopic"}), Packing::mono}}) {
    if (rule.word.empty()) continue;
    picture.packing = rule.packing;
    picture.right_eye_first = rule.right_eye_first;
    return rule.word;
  }
  return "";
}

/// With the word that said so.
std::pair<Projection, std::string> projection_in_name(const NameWords& name,
                                                      const PictureInfo& picture) {
  using enum Projection;
  // A bare 180 may be a camera's count of its files.
  const bool may_be_half = picture.packing != Packing::mono || picture.aspect == 0 ||
                           has_shape(picture.aspect, 1) || has_shape(picture.aspect, 2);
  for (const auto& rule :
       {std::pair(equi_angular_cubemap, name.any_of({"eac", "equiangular"})),
        std::pair(cubemap, name.any_of({"cubemap", "c3x2"})),
        std::pair(half_equirectangular, name.any_of({"vr180", "180vr", "180x180", "hequirect"})),
        std::pair(equirectangular,
                  name.any_of({"equirect", "equirectangular", "vr360", "360vr", "360x180", "360"})),
        std::pair(half_equirectangular, may_be_half ? name.any_of({"180"}) : ""),
        std::pair(flat, name.any_of({"flat"}))}) {
    if (!rule.second.empty()) return rule;
  }
  return {automatic, ""};
}

Projection projection_of_shape(const PictureInfo& picture, bool knows_packing) {
  const double aspect = eye_aspect(picture);
  if (has_shape(aspect, 1.5) || (!knows_packing && has_shape(aspect, 3)))
    return Projection::cubemap;
  if (picture.packing != Packing::mono && has_shape(aspect, 1))
    return Projection::half_equirectangular;
  const bool two_eyes = !knows_packing && (has_shape(aspect, 1) || has_shape(aspect, 4));
  const bool squeezed = has_shape(picture.aspect, 2);
  return aspect == 0 || has_shape(aspect, 2) || two_eyes || squeezed ? Projection::equirectangular
                                                                     : Projection::flat;
}

/// Two eyes make a frame about twice as wide, or half as wide, as one would.
Packing packing_of_shape(double aspect, Projection projection) {
  const double usual = projection == Projection::equirectangular        ? 2
                       : projection == Projection::half_equirectangular ? 1
                       : projection == Projection::flat                 ? 16.0 / 9
                                                                        : 1.5;
  if (aspect > 1.7 * usual) return Packing::left_right;
  const bool stacked = aspect > 0 && aspect < 0.6 * usual && projection != Projection::flat;
  return stacked ? Packing::top_bottom : Packing::mono;
}

void set_projection(Projection projection, PictureInfo& picture) {
  constexpr std::array names{"", "equirectangular", "equirectangular", "cubemap", "eac", "flat"};
  picture.projection = names.at(static_cast<std::size_t>(projection));
  const double side = projection == Projection::half_equirectangular ? 0.25 : 0;
  picture.crop = {0, 0, side, side};
  // Only the meshes said where each eye was.
  if (picture.meshes.size() == 2 && picture.packing == Packing::mono)
    picture.states_packing = false;
  picture.meshes.clear();
  if (projection != Projection::cubemap) picture.cube_padding_pixels = 0;
}

/// Returns it, and sets the evidence.
Projection guess_projection(const NameWords& name, bool knows_packing, bool packing_is_users,
                            PictureInfo& picture) {
  picture.guessed = true;
  if (const auto [projection, word] = projection_in_name(name, picture); !word.empty()) {
    picture.evidence = fmt::format("\"{}\" in its name", word);
    return projection;
  }
  if (packing_is_users) {
    picture.evidence = "the packing that was given";
    return has_shape(eye_aspect(picture), 1.5) ? Projection::cubemap : Projection::equirectangular;
  }
  picture.evidence =
      fmt::format("its shape, {} by {}", picture.width_pixels, picture.height_pixels);
  if (picture.height_pixels > 0 &&
      !has_shape(picture.aspect, static_cast<double>(picture.width_pixels) /
                                     static_cast<double>(picture.height_pixels)))
    picture.evidence += fmt::format(" displayed at {:.3g}:1", picture.aspect);
  return projection_of_shape(picture, knows_packing);
}

}  // namespace

PictureInfo choose_projection(PictureInfo picture, const std::filesystem::path& file,
                              const PictureOptions& options) {
  if (options.projection > Projection::flat || options.projection < Projection::automatic ||
      options.packing > Packing::left_right)
    throw UsageError(
        "the projection or the packing is unknown; use a Projection value and a Packing value");
  const NameWords name(file);
  Projection projection = options.projection;
  if (projection != Projection::automatic) {
    set_projection(projection, picture);
    picture.evidence = "the user's choice";
  }
  if (options.packing && *options.packing != picture.packing) {
    picture.packing = *options.packing;
    picture.right_eye_first = false;
  }
  const bool stated = options.packing || picture.states_packing;
  const std::string packing_word = stated ? "" : take_packing_from_name(name, picture);
  const bool knows_packing = stated || !packing_word.empty();

  const std::set<std::string> drawn{"equirectangular", "cubemap", "mesh", "eac", "flat"};
  if (!drawn.contains(picture.projection)) {
    // Metadata with no projection is Matroska's word for a rectangle.
    const bool says_flat = picture.projection.empty() && !picture.evidence.empty();
    projection = says_flat
                     ? Projection::flat
                     : guess_projection(name, knows_packing, options.packing.has_value(), picture);
    set_projection(projection, picture);
  }
  if (!knows_packing && projection != Projection::automatic)
    picture.packing = packing_of_shape(picture.aspect, projection);
  picture.states_packing = true;
  if (picture.guessed && !packing_word.empty())
    picture.evidence += fmt::format(", and \"{}\" in its name", packing_word);
  return picture;
}

}  // namespace periphon
