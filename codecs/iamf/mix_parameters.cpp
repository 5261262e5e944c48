#include "iamf/mix_parameters.hpp"

#include <utility>

namespace periphon::codecs::iamf {
namespace {

/// The advised average is over seven units.
constexpr float newest_recon_share = 0.25F;

/// Demixing and recon gain have one subblock, as long as the unit.
void skip_timing(ObuFields& fields, const Parameter& parameter) {
  if (parameter.timing) return;
  fields.leb128();
  if (fields.leb128() != 0) return;
  fields.leb128();
  fields.leb128();
}

void take_demixing(ObuFields fields, const Parameter& parameter, MixParameters::Element& state) {
  skip_timing(fields, parameter);
  const unsigned mode = fields.u8() >> 5U;
  if (!is_known_mode(mode)) fail_later_version(fmt::format("demixing mode {}", mode));
  const unsigned before =
      std::exchange(state.has_demixing_blocks, true) ? state.demixing.weight_index : 0;
  state.demixing = {mode,
                    mode < 4 ? std::max(before, 1U) - 1 : std::min(before + 1, max_weight_index)};
}

/// Each layer has its own gains, and only the last one that is played counts.
void take_recon_gains(ObuFields fields, const Parameter& parameter, std::span<const Layer> layers,
                      MixParameters::Element& state) {
  skip_timing(fields, parameter);
  MixParameters::ReconGains gains{};
  for (const Layer& layer : layers) {
    const std::uint32_t flags = layer.has_recon_gain ? fields.leb128() : 0;
    for (std::size_t bit = 0; bit < gains.size(); ++bit)
      gains[bit] = (flags >> bit & 1) != 0 ? static_cast<float>(fields.u8()) / 255 : 1;
  }
  for (std::size_t bit = 0; bit < gains.size(); ++bit)
    state.recon_gains[bit] =
        newest_recon_share * gains[bit] + (1 - newest_recon_share) * state.earlier_recon_gains[bit];
}

/// Real files give several gains one ID.
void take_block(const PlayedMix& mix, ByteView payload, bool redundant, MixParameters& all) {
  ObuFields fields(payload, "it");
  const std::uint32_t id = fields.leb128();
  const auto take_gain = [&](GainCurve& curve) {
    if (curve.id() != id || (redundant && curve.covers(all.unit_frame))) return;
    all.has_blocks = true;
    curve.add_block(fields, all.unit_frame);
  };
  take_gain(all.output_gain);
  for (std::size_t index = 0; index < all.elements.size(); ++index) {
    const PlayedElement& played = mix.elements[index];
    take_gain(all.elements[index].gain);
    if (redundant || (played.layer_count < 2 && !played.downmix)) continue;
    if (const auto& demixing = played.element.demixing; demixing && demixing->id == id) {
      all.has_blocks = true;
      take_demixing(fields, *demixing, all.elements[index]);
    } else if (const auto& recon = played.element.recon_gain; recon && recon->id == id) {
      all.has_blocks = true;
      take_recon_gains(fields, *recon, played.layers(), all.elements[index]);
    }
  }
}

}  // namespace

MixParameters::MixParameters(const PlayedMix& mix, std::size_t sample_rate_hz)
    : output_gain(mix.output_gain, sample_rate_hz) {
  for (const PlayedElement& played : mix.elements) {
    elements.push_back({{played.gain, sample_rate_hz},
                        {played.element.default_mode, played.element.default_weight}});
    elements.back().recon_gains.fill(1);
    elements.back().earlier_recon_gains.fill(1);
  }
}

void MixParameters::take_unit(const PlayedMix& mix, ByteView unit, std::int64_t frame,
                              const Reporter& reporter) {
  unit_frame = frame;
  output_gain.forget_before(frame);
  for (Element& element : elements) {
    element.gain.forget_before(frame);
    if (frame > 0) element.earlier_demixing = element.demixing;
    element.earlier_recon_gains = element.recon_gains;
    for (float& gain : element.recon_gains)
      gain = newest_recon_share + (1 - newest_recon_share) * gain;
  }
  std::string fault;
  for_each_obu(unit, [&](const ObuHeader& header, ByteView payload) {
    try {
      if (header.type == parameter_block_obu) take_block(mix, payload, header.redundant, *this);
    } catch (const FileError& error) {
      fault = error.what();
    }
  });
  if (!fault.empty())
    reporter.notice(NoticeKind::metadata_ignored, "a parameter block is ignored: " + fault);
}

}  // namespace periphon::codecs::iamf
