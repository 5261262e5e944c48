#pragma once

/// @file
/// Includes the whole C++ interface.

/// @namespace periphon
/// Periphon's C++ interface, for decoding, rendering and encoding ambisonics.
///
/// Start with Player to play a file or a stream, or Renderer to render your own samples.

#include "periphon/comparison.hpp"
#include "periphon/encoder.hpp"
#include "periphon/hrtf_report.hpp"
#include "periphon/live_sources.hpp"
#include "periphon/notice.hpp"
#include "periphon/packet_decoder.hpp"
#include "periphon/paths.hpp"
#include "periphon/picture.hpp"
#include "periphon/player.hpp"
#include "periphon/render_file.hpp"
#include "periphon/renderer.hpp"
#include "periphon/speaker_test.hpp"
#include "periphon/tracker.hpp"
#include "periphon/version.hpp"
#include "periphon/whole_file.hpp"
