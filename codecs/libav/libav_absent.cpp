// Built instead of the rest of this folder when PERIPHON_WITH_LIBAV is off.

#include "libav/libav_decoder.hpp"

namespace periphon::codecs {

std::unique_ptr<Decoder> make_libav_decoder(const LibavSetup& setup) {
  fail("{} needs libavcodec, which this build leaves out; build with -DPERIPHON_WITH_LIBAV=ON",
       setup.display_name);
}

}  // namespace periphon::codecs
