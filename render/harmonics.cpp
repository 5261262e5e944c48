#include "render/harmonics.hpp"

#include <complex>

namespace periphon::render {

std::vector<double> harmonics(std::size_t order, Vector towards) {
  std::vector<double> gains(channels_of_order(order));
  // (x + iy)^m holds both the azimuth term and cos(elevation)^m, so the poles need no care.
  std::complex<double> around = 1;
  double sectoral = 1;
  for (std::size_t m = 0; m <= order; ++m) {
    const auto m_real = static_cast<double>(m);
    if (m > 1) sectoral *= std::sqrt((2 * m_real - 1) / (2 * m_real));
    double below = 0;
    double legendre = sectoral;
    for (std::size_t l = m; l <= order; ++l) {
      const std::size_t centre = l * (l + 1);
      gains[centre - m] = legendre * around.imag();
      gains[centre + m] = legendre * around.real();
      const auto l_real = static_cast<double>(l);
      const double above = ((2 * l_real + 1) * towards.z * legendre -
                            std::sqrt(l_real * l_real - m_real * m_real) * below) /
                           std::sqrt((l_real + 1) * (l_real + 1) - m_real * m_real);
      below = legendre;
      legendre = above;
    }
    around *= std::complex<double>(towards.x, towards.y);
  }
  return gains;
}

}  // namespace periphon::render
