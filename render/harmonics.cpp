#include "render/harmonics.hpp"

namespace periphon::render {

Harmonics::Harmonics(std::size_t order) {
  steps_.reserve((order + 1) * (order + 2) / 2);
  double sectoral = 1;
  for (std::size_t m = 0; m <= order; ++m) {
    const auto m_real = static_cast<double>(m);
    if (m > 1) sectoral *= std::sqrt((2 * m_real - 1) / (2 * m_real));
    sectorals_.push_back(sectoral);
    for (std::size_t l = m; l <= order; ++l) {
      const auto l_real = static_cast<double>(l);
      const double scale = 1 / std::sqrt((l_real + 1) * (l_real + 1) - m_real * m_real);
      steps_.push_back(
          {(2 * l_real + 1) * scale, std::sqrt(l_real * l_real - m_real * m_real) * scale});
    }
  }
}

std::vector<float> Harmonics::tables() const {
  std::vector<float> values;
  values.reserve(sectorals_.size() + 2 * steps_.size());
  for (const double sectoral : sectorals_) values.push_back(static_cast<float>(sectoral));
  for (const Step& step : steps_) {
    values.push_back(static_cast<float>(step.of_this));
    values.push_back(static_cast<float>(step.of_below));
  }
  return values;
}

std::vector<double> harmonics(std::size_t order, Vector towards) {
  std::vector<double> gains(channels_of_order(order));
  Harmonics(order).evaluate(towards, gains.data());
  return gains;
}

}  // namespace periphon::render
