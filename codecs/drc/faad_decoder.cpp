#include "drc/faad_decoder.hpp"

#include <neaacdec.h>

#include <utility>

#include "codecs/shared_library.hpp"
#include "drc/aac_drc_elements.hpp"

namespace periphon::codecs {
namespace {

struct FaadFunctions {
  SharedLibrary library{"faad", 2, PERIPHON_FAAD_DIR};
  PERIPHON_IMPORT(library, NeAACDecOpen);
  PERIPHON_IMPORT(library, NeAACDecClose);
  PERIPHON_IMPORT(library, NeAACDecGetCurrentConfiguration);
  PERIPHON_IMPORT(library, NeAACDecSetConfiguration);
  PERIPHON_IMPORT(library, NeAACDecInit);
  PERIPHON_IMPORT(library, NeAACDecInit2);
  PERIPHON_IMPORT(library, NeAACDecPostSeekReset);
  PERIPHON_IMPORT(library, NeAACDecDecode);
};

const FaadFunctions& faad() {
  static const FaadFunctions functions;
  return functions;
}

[[noreturn]] void refuse_aac() {
  fail(
      "FAAD2 cannot decode its kind of AAC, so its stored DRC gains cannot be applied; use "
      "another DRC effect, such as night");
}

class FaadState {
 public:
  explicit FaadState(const LibavSetup& setup)
      : handle_(faad().NeAACDecOpen(), faad().NeAACDecClose) {
    if (!handle_) throw std::bad_alloc();
    NeAACDecConfiguration* options = faad().NeAACDecGetCurrentConfiguration(handle_.get());
    options->outputFormat = FAAD_FMT_FLOAT;
    options->dontUpSampleImplicitSBR = 1;
    faad().NeAACDecSetConfiguration(handle_.get(), options);
    unsigned long rate_hz = 0;
    unsigned char channels = 0;
    const bool adts = setup.configuration.empty();
    const auto size = load(adts ? setup.first_packet : setup.configuration);
    if (adts ? faad().NeAACDecInit(handle_.get(), padded_.data(), size, &rate_hz, &channels) != 0
             : faad().NeAACDecInit2(handle_.get(), padded_.data(), size, &rate_hz, &channels) != 0)
      refuse_aac();
    // It would give nothing for frame 0.
    faad().NeAACDecPostSeekReset(handle_.get(), 1);
  }

  /// Interleaved.
  const float* decode(ByteView packet, NeAACDecFrameInfo& frame) {
    const auto size = load(packet);
    return static_cast<const float*>(
        faad().NeAACDecDecode(handle_.get(), &frame, padded_.data(), size));
  }

 private:
  unsigned long load(ByteView bytes) {
    padded_.assign(bytes.begin(), bytes.end());
    padded_.resize(bytes.size() + 128);
    return static_cast<unsigned long>(bytes.size());
  }

  std::unique_ptr<void, decltype(&NeAACDecClose)> handle_;
  Bytes padded_;
};

class FaadDecoder final : public Decoder {
 public:
  explicit FaadDecoder(const LibavSetup& setup) : setup_(setup), state_(setup), parser_(setup) {
    NeAACDecFrameInfo frame{};
    if (parser_.decode(setup.first_packet, frame) == nullptr || frame.channels == 0) refuse_aac();
    part_.to_channels = Matrix::identity(frame.channels);
    // In ADTS, only the very first packet may describe the channels.
    const bool channels_in_packet = setup.configuration.empty() && setup.first_packet.size() > 3 &&
                                    (setup.first_packet[2] & 1) == 0 &&
                                    setup.first_packet[3] >> 6 == 0;
    if (channels_in_packet) FaadDecoder::decode(setup.first_packet);
  }

  std::optional<Block> decode(ByteView packet) override {
    const bool has_checksum = packet.size() > 1 && (packet[1] & 1) == 0;
    const std::size_t header_bytes = !setup_.configuration.empty() ? 0 : has_checksum ? 9 : 7;
    if (packet.size() <= header_bytes) return std::nullopt;
    NeAACDecFrameInfo frame{};
    const float* samples =
        state_.decode(with_plain_gains(packet, header_bytes, std::exchange(is_first_, false),
                                       [this](ByteView cut) { return ends_cleanly(cut); }),
                      frame);
    const std::size_t channels = coded_channels();
    if (samples == nullptr || frame.error != 0 || frame.channels != channels) return std::nullopt;
    const std::size_t frames = frame.samples / channels;
    samples_.reserve(channels, frames);
    for (std::size_t channel = 0; channel < channels; ++channel) {
      for (std::size_t index = 0; index < frames; ++index)
        samples_[channel][index] = sane_or_zero(samples[index * channels + channel]);
    }
    return samples_.block(frames);
  }

 private:
  bool ends_cleanly(ByteView cut) {
    constexpr unsigned char ended_before_any_channel = 12;
    NeAACDecFrameInfo frame{};
    parser_.decode(cut, frame);
    return frame.error == 0 ? frame.bytesconsumed == cut.size()
                            : frame.error == ended_before_any_channel;
  }

  LibavSetup setup_;
  FaadState state_;
  FaadState parser_;  ///< Its sound is thrown away.
  bool is_first_ = true;
};

}  // namespace

void load_faad() { faad(); }

std::unique_ptr<Decoder> make_faad_decoder(const LibavSetup& setup) {
  return std::make_unique<FaadDecoder>(setup);
}

}  // namespace periphon::codecs
