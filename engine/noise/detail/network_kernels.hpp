#pragma once

#include <cstddef>

namespace bandsplit::kernels {

/// Rows of values must be a multiple of this long.
inline constexpr std::size_t kNetworkRowMultiple = 16;

/// `weights` has for each output a weight for each input, and then a bias.
struct DenseLayer {
    const float* weights;
    std::size_t inputs;
    std::size_t outputs;
    bool isRectified;
};

/// Runs a layer on `count` columns at once. `in` has a row of that length for each input, and `out` for each output.
void applyLayerToRows(const DenseLayer& layer, const float* in, float* out, std::size_t count);

/// Runs a layer on one column. Here `weights` has for each input a row with every output's weight, and then a row of
/// biases. The rows are a multiple of kNetworkRowMultiple long, and the inputs a multiple of 4.
void applyLayerToColumn(const DenseLayer& layer, const float* in, float* out);

}  // namespace bandsplit::kernels
