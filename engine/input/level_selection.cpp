#include "input/level_selection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>

#include "base/destination.hpp"
#include "codecs/letter_case.hpp"
#include "codecs/stored_drc.hpp"
#include "render/compressor.hpp"

namespace periphon::engine {
namespace {

/// Each effect, and the characteristic that we use for it when the file has no set. 0 for none.
const std::map<std::string, unsigned> effects{{"night", 8},
                                              {"noisy", 10},
                                              {"limited", 9},
                                              {"low-level", 10},
                                              {"dialog", 11},
                                              {"general", 7},
                                              {"clipping", render::ceiling_characteristic},
                                              {"effect", 0},
                                              {"fade", 0},
                                              {"expand", 0},
                                              {"artistic", 0},
                                              {"duck-other", 0},
                                              {"duck-self", 0},
                                              {"stream", 0},
                                              {"stream-heavy", 0}};

std::string effect_named(const std::string& text) {
  const std::string name = codecs::lower_case(text);
  return name == "dialogue" ? "dialog" : name == "off" || name == "none" || name == "0" ? "" : name;
}

std::optional<unsigned> id_in(const std::string& text) {
  unsigned id = 0;
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), id);
  return parsed.ec == std::errc() && parsed.ptr == text.data() + text.size() ? std::optional(id)
                                                                             : std::nullopt;
}

template <class Entry>
const Entry& with_id(const std::vector<Entry>& entries, unsigned id, const Content& content,
                     std::string_view kind) {
  std::string ids;
  for (const Entry& entry : entries) {
    if (entry.id == id) return entry;
    ids += fmt::format("{}{}", ids.empty() ? "use " : " or ", entry.id);
  }
  throw UsageError(fmt::format("{}: has no {} {}; {}", content.name, kind, id,
                               ids.empty() ? "it declares none, so leave the ID out" : ids));
}

bool can_downmix(const Content& content) { return content.field_channels == 0; }

const codecs::Downmix* matching_downmix(const Content& content,
                                        const std::vector<codecs::Speaker>& outputs) {
  const auto fits = [&](const std::vector<codecs::Speaker>& speakers) {
    return codecs::match_speakers(speakers, outputs, same_layout_degrees).has_value();
  };
  const bool fits_already = content.speakers.empty() ? outputs.size() != 1 : fits(content.speakers);
  if (outputs.empty() || fits_already || !can_downmix(content)) return nullptr;
  for (const codecs::Downmix& downmix : content.levels->downmixes) {
    if (fits(downmix.speakers)) return &downmix;
  }
  return nullptr;
}

/// 3 if it is made for this downmix, 2 if for any, 1 if it comes before, and 0 if it cannot be
/// used.
int suitability(const codecs::DrcSet& set, unsigned downmix_id) {
  if (set.downmix_ids.empty()) return 1;
  if (std::ranges::count(set.downmix_ids, downmix_id) > 0) return 3;
  return std::ranges::count(set.downmix_ids, codecs::any_id) > 0 ? 2 : 0;
}

codecs::DrcSet set_for_effect(const Content& content, const std::string& effect,
                              unsigned downmix_id, LevelSelection& selection) {
  const codecs::DrcSet* best = nullptr;
  for (const codecs::DrcSet& set : content.levels->drc_sets) {
    if (set.independent && std::ranges::count(set.effects, effect) > 0 &&
        suitability(set, downmix_id) > (best != nullptr ? suitability(*best, downmix_id) : 0))
      best = &set;
  }
  if (best != nullptr) return *best;
  const unsigned characteristic = effects.at(effect);
  if (characteristic == 0)
    throw UsageError(
        codecs::advise("{}: has no DRC set for \"{}\" with this output, and Periphon has none "
                       "built in; see `periphon info`",
                       content.name, effect));
  if (!content.levels->drc_sets.empty())
    selection.notices.push_back(fmt::format(
        "it has no DRC set for \"{}\" with this output; Periphon's built-in one is used", effect));
  codecs::DrcSet built_in;
  built_in.id = built_in_drc_id;
  built_in.downmix_ids = {codecs::any_id};
  built_in.groups = {{{}, {{characteristic, 0}}}};
  return built_in;
}

void use_gains_of_stream(const Content& content, codecs::StoredDrc kind,
                         LevelSelection& selection) {
  const codecs::StoredGains gains = codecs::stored_gains_of(content.levels->drc_codec, kind);
  // Only a notice, since a list may mix files that have gains with files that cannot.
  if (gains.format.empty()) {
    selection.notices.emplace_back(
        "only AC-3, E-AC-3 and AAC streams store DRC gains that Periphon reads, so none are "
        "applied; an effect such as \"night\" computes some");
    return;
  }
  if (gains.usable == codecs::StoredDrc::none)
    throw UsageError(fmt::format(
        "{}: its DRC gains would be {}, and {}; an effect such as \"night\" computes some",
        content.name, gains.format, gains.fault));
  selection.stored_drc = {{kind, {}}};
  selection.drc_sets.emplace_back().id = built_in_drc_id;
}

/// Says why, if it cannot.
bool use_stored_gains(const Content& content, codecs::DrcSet& set, LevelSelection& selection) {
  if (set.id == built_in_drc_id) return false;
  const codecs::StoredGains gains = codecs::stored_gains_of(set, *content.levels);
  if (gains.usable == codecs::StoredDrc::none) {
    selection.notices.push_back(
        fmt::format("DRC set {} points to stored gains ({}), but {}; they are computed from its "
                    "characteristics",
                    set.id, gains.format, gains.fault));
    return false;
  }
  // The draft's example for these codecs names no channel, and a field has only one gain.
  StoredDrcUse use{gains.usable, {}};
  if (set.downmix_ids.empty() && content.field_channels == 0) {
    for (const codecs::DrcGroup& group : set.groups)
      use.channels.insert(use.channels.end(), group.channels.begin(), group.channels.end());
  }
  selection.stored_drc.push_back(std::move(use));
  set.groups.clear();
  return true;
}

void add_with_dependency(const Content& content, const codecs::DrcSet& set, unsigned downmix_id,
                         LevelSelection& selection) {
  const auto& sets = content.levels->drc_sets;
  if (set.depends_on != 0) {
    const auto first = std::ranges::find(sets, set.depends_on, &codecs::DrcSet::id);
    if (first != sets.end() && first->id != set.id &&
        suitability(*first, 0) + suitability(*first, downmix_id) > 0) {
      selection.drc_sets.push_back(*first);
      if (suitability(*first, 0) > 0) selection.drc_sets.back().downmix_ids.clear();
    } else {
      selection.notices.push_back(
          fmt::format("DRC set {} depends on set {}, which cannot be applied; it is used alone",
                      set.id, set.depends_on));
    }
  }
  selection.drc_sets.push_back(set);
  for (codecs::DrcSet& used : selection.drc_sets) {
    if (use_stored_gains(content, used, selection)) continue;
    bool computable = false;
    for (const codecs::DrcGroup& group : used.groups) {
      for (const codecs::DrcBand& band : group.bands) {
        const bool known =
            band.characteristic <= render::last_characteristic || used.id == built_in_drc_id;
        if (!known)
          selection.notices.push_back(
              fmt::format("DRC set {} has the unknown characteristic {}; that band is left alone",
                          used.id, band.characteristic));
        computable = computable || band.characteristic != 0;
      }
    }
    if (!computable)
      selection.notices.push_back(
          fmt::format("DRC set {} declares no characteristic, so it has no effect", used.id));
  }
}

}  // namespace

void check_levels(const Levels& levels) {
  if (levels.loudness_lufs && !(*levels.loudness_lufs >= -70 && *levels.loudness_lufs <= 0))
    throw UsageError(fmt::format("a loudness of {} LUFS is out of range; use -70 to 0, such as -23",
                                 *levels.loudness_lufs));
  const std::string effect = effect_named(levels.drc);
  if (effect.empty() || id_in(effect) || effects.contains(effect)) return;
  std::string names;
  for (const auto& entry : effects) names += entry.first + ", ";
  throw UsageError(
      fmt::format("\"{}\" is not a DRC effect; use {}or a set's ID", levels.drc, names));
}

LevelSelection select_levels(const Content& content, const Levels& levels,
                             const std::vector<codecs::Speaker>& outputs) {
  const codecs::LevelMetadata& declared = *content.levels;
  const std::string effect = effect_named(levels.drc);
  const auto set_id = id_in(effect);
  const codecs::DrcSet* named =
      set_id ? &with_id(declared.drc_sets, *set_id, content, "DRC set") : nullptr;

  const codecs::Downmix* matching = levels.downmix ? nullptr : matching_downmix(content, outputs);
  unsigned downmix_id = levels.downmix.value_or(matching != nullptr ? matching->id : 0);
  if (named != nullptr && suitability(*named, downmix_id) == 0) {
    if (levels.downmix)
      throw UsageError(fmt::format("{}: DRC set {} is for downmix {}; choose that, or another set",
                                   content.name, named->id, named->downmix_ids.front()));
    downmix_id = named->downmix_ids.front();
  }

  LevelSelection selection;
  if (downmix_id != 0) {
    selection.downmix = with_id(declared.downmixes, downmix_id, content, "downmix");
    if (!can_downmix(content))
      throw UsageError(
          content.name +
          codecs::advise(
              ": is a sound field, which a loudspeaker downmix does not fit; use --to instead"));
    if (!selection.downmix->gains)
      selection.notices.push_back(fmt::format(
          "the gains of downmix {} are not in its box; the standard ones are used", downmix_id));
  }
  if (effect.starts_with("stream"))
    use_gains_of_stream(content,
                        effect == "stream" ? codecs::StoredDrc::light : codecs::StoredDrc::heavy,
                        selection);
  else if (!effect.empty())
    add_with_dependency(
        content, named != nullptr ? *named : set_for_effect(content, effect, downmix_id, selection),
        downmix_id, selection);
  return selection;
}

LevelSelection select_levels(const Content& content, const Levels& levels,
                             const std::vector<codecs::Speaker>& outputs,
                             const NoticeSink& notices) {
  check_levels(levels);
  LevelSelection selection = select_levels(content, levels, outputs);
  for (const std::string& text : selection.notices)
    notices.about(content.name).say(NoticeCode::levels_substituted, text);
  return selection;
}

}  // namespace periphon::engine
