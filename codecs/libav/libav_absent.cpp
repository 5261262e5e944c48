// Built instead of the rest of this folder when PERIPHON_WITH_LIBAV is off.

#include "libav/libav_decoder.hpp"
#include "libav/libav_reader.hpp"

namespace periphon::codecs {

std::unique_ptr<Decoder> make_libav_decoder(const LibavSetup& setup) {
  fail("{} needs libavcodec, which this build leaves out; build with -DPERIPHON_WITH_LIBAV=ON",
       setup.display_name);
}

std::unique_ptr<Reader> open_with_libav(const LibavRequest& request,
                                        const ReadOptions& /*options*/) {
  fail(
      "this kind of {} needs libavformat, which this build leaves out; build with "
      "-DPERIPHON_WITH_LIBAV=ON",
      request.container.name);
}

}  // namespace periphon::codecs
