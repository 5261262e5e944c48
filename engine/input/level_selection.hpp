#pragma once

#include "base/notice_sink.hpp"
#include "input/content.hpp"
#include "input/stored_drc_choice.hpp"
#include "periphon/options.hpp"

namespace periphon::engine {

/// The downmix and DRC sets that a choice of Levels means for one input.
struct LevelSelection {
  std::optional<codecs::Downmix> downmix;
  std::vector<codecs::DrcSet> drc_sets;  ///< The chosen one last, after any that it depends on.
  std::vector<std::string> notices;
  std::vector<StoredDrcUse> stored_drc;  ///< A set that these stand for has no groups left.
};

/// The ID of a set that is ours and not the file's.
inline constexpr unsigned built_in_drc_id = 0x101;

/// Throws UsageError for what no input could give.
void check_levels(const Levels& levels);

/// `outputs` are the channels of a stereo, mono or loudspeaker target, and otherwise empty.
/// Throws UsageError if the input lacks what was named.
LevelSelection select_levels(const Content& content, const Levels& levels,
                             const std::vector<codecs::Speaker>& outputs);

/// The same, after check_levels, and gives the notices.
LevelSelection select_levels(const Content& content, const Levels& levels,
                             const std::vector<codecs::Speaker>& outputs,
                             const NoticeSink& notices);

}  // namespace periphon::engine
