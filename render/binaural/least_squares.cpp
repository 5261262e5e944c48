#include "binaural/methods.hpp"

namespace periphon::render {
namespace {

using std::numbers::pi;
constexpr std::size_t refinements_per_bin = 2;
/// Left real, left imaginary, right real, right imaginary.
constexpr std::size_t parts = 4;

/// Hearing stops following the phase between the ears near 1.5 kHz; below the cut-off we keep it.
double cutoff_hz(std::size_t order) {
  return std::clamp(600.0 * static_cast<double>(order), 1200.0, 2000.0);
}

/// Fits one bin after another, each starting from the phases that the last one reached.
class BinFitter {
 public:
  BinFitter(const EarSpectra& spectra, const std::vector<FitPoint>& grid, const HarmonicFit& fit,
            const Kernels& kernels)
      : spectra_(spectra),
        grid_(grid),
        fit_(fit),
        kernels_(kernels),
        at_points_(parts * grid.size()),
        magnitudes_(2 * grid.size()),
        coefficients_(parts, fit.inverse.frames()),
        packed_(parts * fit.basis.channels()) {}

  void fit_complex(std::size_t bin) {
    for (std::size_t ear = 0; ear < 2; ++ear) {
      for (std::size_t point = 0; point < grid_.size(); ++point) {
        const auto target = spectra_.at(bin, 2 * grid_[point].measurement + ear);
        part(2 * ear)[point] = target.real();
        part(2 * ear + 1)[point] = target.imag();
      }
    }
    project();
  }

  /// `advance` is the turn of phase from one bin to the next that keeps the arrival time.
  void fit_magnitude(std::size_t bin, std::complex<float> advance) {
    for (std::size_t ear = 0; ear < 2; ++ear) {
      for (std::size_t point = 0; point < grid_.size(); ++point) {
        const auto target = spectra_.at(bin, 2 * grid_[point].measurement + ear);
        magnitudes_[ear * grid_.size() + point] = std::sqrt(std::norm(target));
      }
    }
    for (std::size_t pass = 0; pass < refinements_per_bin; ++pass) {
      evaluate();
      impose_magnitudes(pass == 0 ? advance : 1);
      project();
    }
  }

  const Buffer& coefficients() const { return coefficients_; }

 private:
  float* part(std::size_t index) { return &at_points_[index * grid_.size()]; }

  void project() { kernels_.mix(at_points_.data(), fit_.inverse.planes(), coefficients_.planes()); }

  void evaluate() {
    const std::size_t channels = fit_.basis.channels();
    for (std::size_t index = 0; index < parts; ++index) {
      std::copy_n(coefficients_[index], channels, &packed_[index * channels]);
    }
    kernels_.mix(packed_.data(), fit_.basis.planes(),
                 {at_points_.data(), grid_.size(), parts, grid_.size()});
  }

  void impose_magnitudes(std::complex<float> turn) {
    for (std::size_t ear = 0; ear < 2; ++ear) {
      float* real = part(2 * ear);
      float* imaginary = part(2 * ear + 1);
      const float* wanted = &magnitudes_[ear * grid_.size()];
      for (std::size_t point = 0; point < grid_.size(); ++point) {
        const float re = real[point] + 1e-12F;  // Gives silence a phase.
        const float im = imaginary[point];
        const float scale = wanted[point] / std::sqrt(re * re + im * im + 1e-30F);
        real[point] = scale * (re * turn.real() - im * turn.imag());
        imaginary[point] = scale * (re * turn.imag() + im * turn.real());
      }
    }
  }

  const EarSpectra& spectra_;
  const std::vector<FitPoint>& grid_;
  const HarmonicFit& fit_;
  const Kernels& kernels_;
  std::vector<float> at_points_;
  std::vector<float> magnitudes_;
  Buffer coefficients_;
  std::vector<float> packed_;
};

/// The first half of the inverse transform, faded at both ends: a plane for the real and one for
/// the imaginary part of each bin, a frame for each tap.
Buffer windowed_inverse_transform(std::size_t taps, std::size_t latency_frames,
                                  const std::function<bool()>& keep_going) {
  const auto length = static_cast<double>(taps);
  const auto fade = [](double progress) {
    return 0.5 - 0.5 * std::cos(pi * std::min(progress, 1.0));
  };
  Buffer transform(2 * (taps + 1), taps);
  for (std::size_t tap = 0; tap < taps; ++tap) {
    stop_unless(keep_going);
    const auto time = static_cast<double>(tap);
    const double window = fade((time + 1) / (static_cast<double>(latency_frames) / 4)) *
                          fade((length - time) / (length / 8));
    const auto step = std::polar(1.0, pi * time / length);
    std::complex<double> phasor = window / length;
    for (std::size_t bin = 0; bin <= taps; ++bin, phasor *= step) {
      const double weight = bin == 0 || bin == taps ? 0.5 : 1;
      transform[2 * bin][tap] = static_cast<float>(weight * phasor.real());
      transform[2 * bin + 1][tap] = static_cast<float>(-weight * phasor.imag());
    }
  }
  return transform;
}

}  // namespace

Buffer least_squares(const FitProblem& problem, bool magnitudes_only) {
  const auto& [spectra, grid, fit, latency, kernels, keep_going] = problem;
  const std::size_t filters = 2 * fit.basis.channels();
  const std::size_t values = 2 * (spectra.taps + 1);
  const std::complex<float> advance(
      std::polar(1.0, -pi * static_cast<double>(latency) / static_cast<double>(spectra.taps)));

  BinFitter fitter(spectra, grid, fit, kernels);
  std::vector<float> fitted(filters * values);
  for (std::size_t bin = 0; bin <= spectra.taps; ++bin) {
    stop_unless(keep_going);
    if (!magnitudes_only || static_cast<double>(bin) * spectra.bin_hz <= cutoff_hz(fit.order)) {
      fitter.fit_complex(bin);
    } else {
      fitter.fit_magnitude(bin, advance);
    }
    for (std::size_t filter = 0; filter < filters; ++filter) {
      const std::size_t ear = filter % 2;
      fitted[filter * values + 2 * bin] = fitter.coefficients()[2 * ear][filter / 2];
      fitted[filter * values + 2 * bin + 1] = fitter.coefficients()[2 * ear + 1][filter / 2];
    }
  }

  Buffer taps(filters, spectra.taps);
  kernels.mix(fitted.data(), windowed_inverse_transform(spectra.taps, latency, keep_going).planes(),
              taps.planes());
  return taps;
}

}  // namespace periphon::render
