// Whole scenes through each renderer, against what the measured ears would have heard.
#include <fmt/format.h>

#include <algorithm>

#include "hrtf_set.hpp"
#include "periphon/renderer.hpp"
#include "quality/cue_errors.hpp"
#include "quality/scenes.hpp"

namespace {

using namespace support;
using periphon::BinauralMethod;

constexpr unsigned draws = 20;
const std::array<SceneKind, 6> kinds{{{"One", 1, {}},
                                      {"Two", 2, {}},
                                      {"Four", 4, {}},
                                      {"One in a room", 1, 6},
                                      {"Three in a room", 3, 0},
                                      {"Diffuse", 3, -60}}};

class Contender {
 public:
  Contender(const char* name, periphon::FieldFormat format, const periphon::Hrtf& hrtf, bool upmix)
      : name_(name), format_(format), renderer_(format, options_for(hrtf, upmix)) {}

  void listen_to(const SimulatedScene& scene, size_t kind) {
    const size_t frames = scene.field[0].size();
    const size_t delay = renderer_.latency_frames();
    Signal in = interleave(channels(scene.field, 0, format_.channels()));
    in.resize((frames + delay) * format_.channels());
    Signal out(2 * (frames + delay));
    renderer_.reset();
    renderer_.process_interleaved(in.data(), out.data(), frames + delay);
    const CueErrors errors = cue_errors(slice(deinterleave(out, 2), delay, frames), scene.ears,
                                        static_cast<double>(format_.sample_rate_hz));
    const double share = 1.0 / (draws * kinds.size());
    mean_ = {mean_.level_db + share * errors.level_db, mean_.ild_db + share * errors.ild_db,
             mean_.coherence + share * errors.coherence, mean_.smear_db + share * errors.smear_db};
    level_and_ild_[kind] += errors.level_db + errors.ild_db;
  }

  void print_row(const Contender& magls) const {
    fmt::print("| {} | {} | {:.2f} | {:.2f} | {:.3f} | {:.2f} |", format_.order, name_,
               mean_.level_db, mean_.ild_db, mean_.coherence, mean_.smear_db);
    double mean = 0;
    for (size_t kind = 0; kind < kinds.size(); ++kind) {
      const double share = level_and_ild_[kind] / magls.level_and_ild_[kind];
      mean += share / kinds.size();
      fmt::print(" {:.2f} |", share);
    }
    fmt::print(" {:.2f} |\n", mean);
  }

 private:
  static periphon::RenderOptions options_for(const periphon::Hrtf& hrtf, bool upmix) {
    periphon::RenderOptions options;
    options.hrtf = hrtf;
    options.upmix = upmix;
    return options;
  }

  const char* name_;
  periphon::FieldFormat format_;
  periphon::Renderer renderer_;
  CueErrors mean_;
  std::array<double, kinds.size()> level_and_ild_{};
};

}  // namespace

/// periphon_quality_bench [SET.sofa]
int main(int count, char** words) try {
  namespace codecs = periphon::codecs;
  const std::filesystem::path sofa = count > 1 ? words[1] : bench_hrtf();
  const codecs::SofaSet set =
      sofa.empty() ? codecs::built_in_set() : codecs::read_sofa(*codecs::open_file(sofa), {});
  if (std::ranges::any_of(set.delays_frames, [](double delay) { return delay != 0; }))
    throw std::runtime_error("this set has Data.Delay, which the scenes leave out; choose another");
  const auto rate_hz = static_cast<size_t>(set.sample_rate_hz);
  const periphon::Hrtf magls{sofa, false, 0, BinauralMethod::magls};
  const periphon::Hrtf optimised{sofa, false};
  std::array contenders{Contender("MagLS", {1, false, rate_hz}, magls, false),
                        Contender("Optimised", {1, false, rate_hz}, optimised, false),
                        Contender("Upmixed", {1, false, rate_hz}, optimised, true),
                        Contender("MagLS", {3, false, rate_hz}, magls, false),
                        Contender("Optimised", {3, false, rate_hz}, optimised, false)};
  fmt::print("| Order | Renderer | Level, dB | ILD, dB | Coherence | Smear, dB |");
  for (size_t kind = 0; kind < kinds.size(); ++kind) {
    fmt::print(" {} |", kinds[kind].name);
    for (unsigned draw = 0; draw < draws; ++draw) {
      const SimulatedScene scene = simulate(set, kinds[kind], kind * draws + draw);
      for (Contender& contender : contenders) contender.listen_to(scene, kind);
    }
  }
  fmt::print(" Mean |\n|---|---|---|---|---|---|---|---|---|---|---|---|---|\n");
  for (size_t index = 0; index < contenders.size(); ++index)
    contenders[index].print_row(contenders[index < 3 ? 0 : 3]);
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
