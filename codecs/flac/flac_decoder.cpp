#include "flac/flac_decoder.hpp"

#include "flac/flac_stream.hpp"
#include "io/byte_writer.hpp"
#include "pcm/flac_blocks.hpp"

namespace periphon::codecs {
namespace {

class FlacDecoder final : public Decoder {
 public:
  explicit FlacDecoder(ByteView stream_info)
      : stream_(open_stretch(nullptr, 0, 0,
                             ByteWriter(Endian::big)
                                 .text("fLaC")
                                 .u32(0x80000000 | stream_info_bytes)
                                 .bytes(stream_info)
                                 .written())) {
    part_.codec = "FLAC";
    part_.to_channels = Matrix::identity(stream_.info().channels);
    part_.labels = flac_labels("", stream_.info().channels);
    sample_rate_hz_ = stream_.info().sample_rate;
  }

  std::optional<Block> decode(ByteView packet) override {
    stream_.continue_with(open_memory(packet));
    const auto frame = stream_.next();
    return frame && !frame->damaged ? std::optional(frame->samples) : std::nullopt;
  }

 private:
  FlacStream stream_;
};

}  // namespace

std::unique_ptr<Decoder> make_flac_decoder(ByteView stream_info) {
  return std::make_unique<FlacDecoder>(stream_info.first(stream_info_bytes));
}

}  // namespace periphon::codecs
