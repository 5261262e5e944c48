#pragma once

#include <functional>
#include <vector>

namespace periphon::render {

/// Returns the loss at `point`, and writes its gradient.
using Objective =
    std::function<double(const std::vector<float>& point, std::vector<float>& gradient)>;

/// Limited-memory BFGS with backtracking. It stops early if `keep_going` says so or nothing helps.
std::vector<float> minimise(const Objective& objective, std::vector<float> start, int steps,
                            const std::function<bool()>& keep_going);

}  // namespace periphon::render
