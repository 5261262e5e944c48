#include <cmath>

#include "render/compressor.hpp"

namespace periphon::render {
namespace {

struct Node {
  double level_db;
  double gain_db;
};

double between_nodes(std::initializer_list<Node> nodes, double level_db) {
  const Node* below = nodes.begin();
  if (level_db <= below->level_db) return below->gain_db;
  for (const Node& above : nodes) {
    if (level_db <= above.level_db)
      return std::lerp(below->gain_db, above.gain_db,
                       (level_db - below->level_db) / (above.level_db - below->level_db));
    below = &above;
  }
  return below->gain_db;
}

/// A slope through -31 dB that levels off towards 32 dB either way.
double sigmoid(unsigned characteristic, double level_db) {
  constexpr std::array<double, 6> boost_exponents{9, 9, 9, 9, 6, 5};
  constexpr std::array<double, 6> cut_exponents{12, 12, 12, 10, 8, 6};
  const double straight = 0.2 * (characteristic - 1) * (-31 - level_db);
  const double exponent = (straight > 0 ? boost_exponents : cut_exponents)[characteristic - 1];
  return straight / std::pow(1 + std::pow(std::abs(straight / 32), exponent), 1 / exponent);
}

double standard(Node quietest, double level_db) {
  return between_nodes({quietest, {-31, 0}, {-26, 0}, {-16, -5}, {4, -24}, {14, -34}}, level_db);
}

}  // namespace

double characteristic_gain_db(unsigned characteristic, double level_db) PERIPHON_NONBLOCKING {
  switch (characteristic) {
    case 7:
      return between_nodes({{-53, 6}, {-41, 0}, {-21, 0}, {-11, -5}, {9, -24}, {19, -34}},
                           level_db);
    case 8:
      return standard({-43, 6}, level_db);
    case 9:
      return between_nodes({{-65, 12}, {-41, 0}, {-21, 0}, {9, -15}, {29, -35}}, level_db);
    case 10:
      return standard({-55, 12}, level_db);
    case 11:
      return standard({-50, 15}, level_db);
    case ceiling_characteristic:
      return std::min(0.0, -12 - level_db);
    default:
      return characteristic >= 1 && characteristic <= 6 ? sigmoid(characteristic, level_db) : 0;
  }
}

}  // namespace periphon::render
