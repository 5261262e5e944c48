#include "mp4/cicp.hpp"

#include <map>

namespace periphon::codecs {
namespace {

using PositionsByLayout = std::map<unsigned, std::vector<unsigned>>;

std::vector<Speaker> speakers_of_layout(unsigned layout, const PositionsByLayout& layouts) {
  std::vector<Speaker> speakers;
  if (const auto found = layouts.find(layout); found != layouts.end()) {
    for (const unsigned position : found->second)
      speakers.push_back(cicp_position(position).value_or(Speaker{}));
  }
  return speakers;
}

}  // namespace

std::optional<Speaker> cicp_position(unsigned position) {
  // The left one of each pair; the right has the next number. The screen's edges, 37 to 40, are
  // where our 4+9+0 has them, and 11 and 12, "surround direct", at the sides.
  static const std::map<unsigned, Speaker> pairs{
      {0, {30, 0}},    {4, {110, 0}},   {6, {22, 0}},   {8, {135, 0}},   {11, {90, 0}},
      {13, {90, 0}},   {15, {60, 0}},   {17, {30, 35}}, {20, {135, 35}}, {23, {90, 35}},
      {27, {45, -15}}, {30, {110, 35}}, {32, {45, 35}}, {34, {45, 0}},   {37, {15, 0}},
      {39, {7.5, 0}},  {41, {150, 0}}};
  static const std::map<unsigned, Speaker> singles{
      {2, {0, 0}},   {3, {0, -15, true}},   {10, {180, 0}}, {19, {0, 35}},         {22, {180, 35}},
      {25, {0, 90}}, {26, {45, -15, true}}, {29, {0, -15}}, {36, {-45, -15, true}}};
  if (const auto single = singles.find(position); single != singles.end()) return single->second;
  if (const auto left = pairs.find(position); left != pairs.end()) return left->second;
  if (const auto left = pairs.find(position - 1); left != pairs.end())
    return Speaker{-left->second.azimuth_degrees, left->second.elevation_degrees};
  return std::nullopt;
}

std::vector<Speaker> cicp_layout(unsigned layout) {
  static const PositionsByLayout layouts{{1, {2}},
                                         {2, {0, 1}},
                                         {3, {0, 1, 2}},
                                         {4, {0, 1, 2, 10}},
                                         {5, {0, 1, 2, 4, 5}},
                                         {6, {0, 1, 2, 3, 4, 5}},
                                         {7, {0, 1, 2, 3, 4, 5, 15, 16}},
                                         {8, {0, 1}},  // Two unrelated channels, one for each side.
                                         {9, {0, 1, 10}},
                                         {10, {0, 1, 4, 5}},
                                         {11, {0, 1, 2, 3, 4, 5, 10}},
                                         {12, {0, 1, 2, 3, 4, 5, 8, 9}},
                                         {13, {15, 16, 2,  26, 8,  9,  0,  1,  10, 36, 13, 14,
                                               32, 33, 19, 25, 20, 21, 23, 24, 22, 29, 27, 28}},
                                         {14, {0, 1, 2, 3, 4, 5, 17, 18}},
                                         {15, {0, 1, 2, 26, 8, 9, 36, 13, 14, 32, 33, 22}},
                                         {16, {0, 1, 2, 3, 4, 5, 17, 18, 30, 31}},
                                         {17, {0, 1, 2, 3, 4, 5, 17, 18, 19, 30, 31, 25}},
                                         {18, {0, 1, 2, 3, 4, 5, 41, 42, 17, 18, 19, 30, 31, 25}},
                                         {19, {0, 1, 2, 3, 8, 9, 13, 14, 17, 18, 20, 21}},
                                         {20, {0, 1, 2, 3, 8, 9, 13, 14, 32, 33, 20, 21, 37, 38}}};
  return speakers_of_layout(layout, layouts);
}

std::vector<Speaker> cicp_layout_centre_first(unsigned layout) {
  static const PositionsByLayout layouts{{3, {2, 0, 1}},
                                         {4, {2, 0, 1, 10}},
                                         {5, {2, 0, 1, 4, 5}},
                                         {6, {2, 0, 1, 4, 5, 3}},
                                         {7, {2, 0, 1, 15, 16, 4, 5, 3}},
                                         {11, {2, 0, 1, 4, 5, 10, 3}},
                                         {12, {2, 0, 1, 4, 5, 8, 9, 3}},
                                         {13, {2,  0,  1,  15, 16, 13, 14, 8,  9,  10, 26, 36,
                                               19, 32, 33, 23, 24, 25, 20, 21, 22, 29, 27, 28}},
                                         {14, {2, 0, 1, 4, 5, 3, 17, 18}}};
  return speakers_of_layout(layout, layouts);
}

std::vector<Speaker> usual_layout(std::size_t channels) {
  for (const unsigned layout : {1U, 2U, 3U, 10U, 5U, 6U, 11U, 12U, 16U, 19U, 20U, 13U}) {
    if (auto speakers = cicp_layout(layout); speakers.size() == channels) return speakers;
  }
  return {};
}

}  // namespace periphon::codecs
