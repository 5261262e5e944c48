#include "binaural/methods.hpp"
#include "binaural/room_tail.hpp"
#include "binaural/virtual_speakers.hpp"
#include "render/denormals.hpp"
#include "render/renderer.hpp"
#include "render/symmetry.hpp"

namespace periphon::render {

Design design_filters(const HrtfSet& hrtf, const DesignOptions& options, const Kernels& kernels) {
  const FlushDenormals flush;
  const bool room = options.taps == 0 && has_room(hrtf);
  auto grid = fitting_grid(hrtf.directions);
  HarmonicFit fit = fit_harmonics(grid, options.order, options.keep_going);
  const bool too_few =
      fit.order == 0 && options.order > 0 && speaker_grid(hrtf.directions).size() > 1;
  if (too_few) {
    grid = speaker_grid(hrtf.directions);
    fit = speaker_decoding(grid, options.order);
  }
  const EarSpectra spectra = room ? ear_spectra(direct_part(hrtf), grid, options, kernels)
                                  : ear_spectra(hrtf, grid, options, kernels);
  const std::size_t latency_frames = binaural_latency_frames(options.sample_rate_hz);
  const FitProblem problem{spectra, grid, fit, latency_frames, kernels, options.keep_going};

  Buffer taps = too_few ? least_squares({levelled_for_speakers(problem), grid, fit, latency_frames,
                                         kernels, options.keep_going},
                                        false)
                        : least_squares(problem, options.method != Method::least_squares);
  // Exactly symmetric filters take half the work to run. First order has so little freedom that
  // it needs unlike ears: symmetry would multiply its coherence error.
  const bool symmetric = fit.order > 1 && !too_few && is_left_right_symmetric(hrtf);
  if (symmetric) mirror_left_ear(taps);
  if (options.method == Method::optimised && !too_few) {
    if (fit.order == 1) break_symmetry(taps);
    taps = optimise(problem, taps, symmetric);
  }
  if (room) taps = with_room(taps, hrtf, problem);
  if (symmetric) mirror_left_ear(taps);
  const double measured_seconds =
      (static_cast<double>(hrtf.responses.frames()) - arrival_frames(hrtf)) / hrtf.sample_rate_hz;
  return {{std::move(taps), latency_frames},
          fit.order,
          room ? measured_seconds > max_room_seconds * 1.01 : spectra.energy_cut > 0.01,
          too_few};
}

}  // namespace periphon::render
