#pragma once

#include "support/opus_streams.hpp"

/// A minute of third-order family 3 Opus at 48 kbit/s a channel.
const support::OpusStream& opus_minute();
