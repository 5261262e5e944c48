// Compiled once for each instruction set: see vectors.hpp.

#include "kernels/copies.hpp"
#include "kernels/mix.hpp"
#include "kernels/plane_waves.hpp"
#include "kernels/products.hpp"
#include "kernels/rotate.hpp"
#include "kernels/sources.hpp"
#include "kernels/transform.hpp"
#include "kernels/wave_synthesis.hpp"

namespace periphon::render::PERIPHON_ISA {

extern const Kernels kernels;
constinit const Kernels kernels{.name = PERIPHON_ISA_NAME,
                                .lanes = widest,
                                .copy_finite = copy_finite,
                                .mix = mix,
                                .spread = spread,
                                .spread_batch = spread_batch,
                                .harmonics = harmonics,
                                .find_waves = find_waves,
                                .place_waves = place_waves,
                                .add_windowed = add_windowed,
                                .peak = peak,
                                .rotation_matrices = rotation_matrices,
                                .rotate = rotate,
                                .forward = forward<>,
                                .inverse = inverse<>,
                                .overlap_add = overlap_add,
                                .sum_products = sum_products};

}  // namespace periphon::render::PERIPHON_ISA
