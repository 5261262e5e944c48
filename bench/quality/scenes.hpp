#pragma once

#include <optional>

#include "codecs/sofa.hpp"
#include "support/audio.hpp"

struct SceneKind {
  const char* name;
  size_t sources;
  std::optional<double> direct_to_reverberant_db;  ///< Empty for no room.
};

struct SimulatedScene {
  support::Audio field;  ///< Third-order ambiX.
  support::Audio ears;   ///< Each plane wave through its own measured responses.
};

/// Three seconds of seeded sounds from measured directions. A room is noise that dies away in
/// 0.5 s, unrelated in each of about 100 directions.
SimulatedScene simulate(const periphon::codecs::SofaSet& set, const SceneKind& kind, unsigned seed);
