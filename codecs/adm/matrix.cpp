#include "adm/matrix.hpp"

#include <cmath>

#include "codecs/letter_case.hpp"
#include "codecs/scene.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

/// The gain of each track at each delay.
using TrackMix = std::map<std::pair<std::size_t, double>, double>;

constexpr std::size_t max_matrix_depth = 2;  // An encoder, then a decoder.

std::string first_reference(const Element& xml, std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    if (const Element reference = xml.child(name)) return upper_case(reference.text());
  }
  return "";
}

Element decoder_of(const AdmDocument& document, const Element& pack) {
  if (pack.child("outputPackFormatIDRef")) return pack;
  if (const std::string id = first_reference(pack, {"decodePackFormatIDRef"}); !id.empty())
    return document.follow(id, "audioPackFormat", pack.id());
  for (const Element& other : document.all("audioPackFormat")) {
    if (first_reference(other, {"encodePackFormatIDRef"}) == pack.id()) return other;
  }
  fail("the Matrix pack {} names no output pack and no decoder; give it one", printable(pack.id()));
}

class MatrixReader {
 public:
  MatrixReader(const AdmDocument& document, const std::map<std::string, std::size_t>& tracks,
               const Reporter& reporter)
      : document_(document), tracks_(tracks), reporter_(reporter) {}

  const TrackMix& mix_of(const std::string& id, const std::string& from, std::size_t depth) {
    if (const auto known = mixes_.find(id); known != mixes_.end()) return known->second;
    if (const auto track = tracks_.find(id); track != tracks_.end())
      return mixes_[id] = {{{track->second, 0.0}, 1.0}};
    const Element block = document_.find(id).child("audioBlockFormat");
    // An input with no track is a silent one.
    if (!block.child("matrix")) return mixes_[id];
    if (depth == max_matrix_depth)
      fail(
          "the matrix of {} takes its inputs through too many other matrices, or from itself; "
          "correct it",
          printable(from));
    TrackMix mix;
    const double gain = block.child("gain").gain();
    for (const Element& coefficient : block.child("matrix").children("coefficient"))
      add(coefficient, gain, mix_of(upper_case(coefficient.text()), id, depth + 1), mix);
    return mixes_[id] = std::move(mix);
  }

 private:
  void add(const Element& coefficient, double block_gain, const TrackMix& input, TrackMix& mix) {
    for (const char* name : {"gainVar", "delayVar", "phaseVar"}) {
      if (!coefficient.text(name).empty())
        reporter_.notice(NoticeKind::not_rendered,
                         fmt::format("it uses a matrix's {}, which is not rendered", name));
    }
    const double phase_degrees = std::remainder(coefficient.number("phase").value_or(0), 360);
    if (phase_degrees != 0 && std::abs(phase_degrees) != 180)
      reporter_.notice(NoticeKind::not_rendered,
                       "it uses a matrix's phase other than 0 or 180, which is not rendered");
    const double gain =
        block_gain * coefficient.gain("gain") * (std::abs(phase_degrees) == 180 ? -1 : 1);
    const double own_seconds = coefficient.number("delay").value_or(0) / 1000;
    for (const auto& [source, input_gain] : input) {
      const double delay_seconds = source.second + own_seconds;
      if (own_seconds < 0 || delay_seconds > max_matrix_delay_seconds)
        fail("{} delays a channel by {} ms; make it from 0 to {}", printable(coefficient.id()),
             1000 * delay_seconds, 1000 * max_matrix_delay_seconds);
      mix[{source.first, delay_seconds}] += gain * input_gain;
      if (++steps_ > max_steps || mix.size() > max_scene_objects)
        fail("the matrix of {} has too many terms; simplify it", printable(coefficient.id()));
    }
  }

  static constexpr std::size_t max_steps = 1 << 16;

  const AdmDocument& document_;
  const std::map<std::string, std::size_t>& tracks_;
  const Reporter& reporter_;
  std::map<std::string, TrackMix> mixes_;
  std::size_t steps_ = 0;
};

}  // namespace

MatrixPack read_matrix_pack(const AdmDocument& document, const Element& pack,
                            const std::map<std::string, std::size_t>& tracks,
                            const Reporter& reporter) {
  const Element decoder = decoder_of(document, pack);
  MatrixPack matrix{first_reference(decoder, {"outputPackFormatIDRef"}), {}};
  MatrixReader reader(document, tracks, reporter);
  for (const std::string& id : decoder.references("audioChannelFormatIDRef")) {
    const std::string output = first_reference(
        document.follow(id, "audioChannelFormat", decoder.id()).child("audioBlockFormat"),
        {"outputChannelFormatIDRef", "outputChannelIDRef"});
    if (output.empty())
      fail("the Matrix channel {} names no output channel; give it one", printable(id));
    for (const auto& [source, gain] : reader.mix_of(id, decoder.id(), 0)) {
      if (std::abs(gain) > 1000)
        fail("the matrix of {} amplifies by over 60 dB; correct it", printable(id));
      if (gain != 0) matrix.terms.push_back({output, source.first, gain, source.second});
    }
    if (matrix.terms.size() > max_scene_objects)
      fail("the matrix of {} has too many terms; simplify it", printable(decoder.id()));
  }
  return matrix;
}

}  // namespace periphon::codecs
