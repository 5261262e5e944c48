#pragma once

#include "codecs/errors.hpp"
#include "periphon/options.hpp"

namespace periphon::engine {

/// Puts the file's name before each notice, and drops repeats: a loop meets the same damage again.
codecs::Reporter reporter_for(const std::string& name, const NoticeHandler& on_notice,
                              bool strict = false);

}  // namespace periphon::engine
