"""Trains the wiener law's gain network, and writes its weights as C++. scripts/train-denoiser runs this.

The loss is the mean over the clips of the error in dB, so each clip counts alike whatever its SNR, and a little of the
noise that is left in their pauses, in dB too.
"""

import argparse
import textwrap
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt
from examples import CELL_CUES, CONTEXT_CUES, FRAME_CUES, Examples, Floats, make_examples

ZONES = 16
FRAME_SIZES, CELL_SIZES = (FRAME_CUES, 32, 32, CONTEXT_CUES * ZONES), (CELL_CUES, 32, 16, 1)
BATCH_FRAMES = 256
WEIGHT_DECAY = 0.02
HARMFUL_ERROR = 0.7  # of the noise's power; from here on an error counts in full, not by its logarithm


@dataclass
class Stage:
    epochs: int
    highest_rate: float
    pause_weight: float  # of a dB in the pauses, against a dB of error in the programme
    pause_goal: float  # less than this share of the noise's power in the pauses earns little more


# For each window: how many pairs of a programme and a noise, and the stages.
RECIPES = {
    "centred": (900, [Stage(40, 4e-3, 0.17, 0.02)]),
    "late": (420, [Stage(22, 4e-3, 0.17, 0.02)]),
}


class Perceptron:
    """Rectified but for the last layer, and trained by Adam with decoupled weight decay."""

    def __init__(self, sizes: tuple[int, ...], random: np.random.Generator) -> None:
        self.weights = [random.normal(0, a**-0.5, (a, b)).astype(np.float32) for a, b in zip(sizes, sizes[1:])]
        self.biases = [np.zeros(size, np.float32) for size in sizes[1:]]
        self.moments = [[np.zeros_like(values), np.zeros_like(values)] for values in self.weights + self.biases]
        self.inputs: list[Floats] = []
        self.steps = 0

    def forward(self, x: Floats) -> Floats:
        self.inputs = []
        for weights, biases in zip(self.weights, self.biases):
            self.inputs.append(np.maximum(x, 0, out=x) if self.inputs else x)
            x = x @ weights
            x += biases
        return x

    def backward(self, slope: Floats, rate: float) -> Floats:
        """Takes a step, and returns the loss's slope at the input."""
        self.steps += 1
        for layer in reversed(range(len(self.weights))):
            gradients = self.inputs[layer].T @ slope, np.ones(len(slope), np.float32) @ slope
            slope = slope @ self.weights[layer].T
            if layer:
                slope *= self.inputs[layer] > 0
            self.weights[layer] *= 1 - rate * WEIGHT_DECAY
            for index, gradient in zip((layer, layer + len(self.weights)), gradients):
                mean, square = self.moments[index]
                mean += 0.1 * (gradient - mean)
                square += max(0.002, 1 / self.steps) * (gradient**2 - square)
                (self.weights + self.biases)[index] -= rate * mean / (np.sqrt(square) + 1e-12)
        return slope

    def thousandths(self) -> list[int]:
        layers = [np.vstack([weights, biases]).T.ravel() for weights, biases in zip(self.weights, self.biases)]
        return [int(value) for value in np.round(1000 * np.concatenate(layers))]


class Network:
    """As engine/noise/detail/gain_network.cpp runs it."""

    def __init__(self, random: np.random.Generator) -> None:
        self.frame, self.cell = Perceptron(FRAME_SIZES, random), Perceptron(CELL_SIZES, random)

    def step(self, data: Examples, frames: npt.NDArray[np.int64], weights: Floats, rate: float) -> Floats:
        """Returns each frame's error before the step."""
        places = (ZONES * np.arange(len(frames))[:, None] + data.zones[frames]).ravel()
        context = self.frame.forward(data.frame_cues[frames].astype(np.float32)).reshape(-1, CONTEXT_CUES)
        x = self.cell.forward(np.hstack([data.cell_cues[frames].reshape(len(places), -1), context[places]]))
        x = x.reshape(len(frames), -1)
        rise = x * (2 + np.abs(x))
        presence, noisy, shared = data.presence[frames], data.noisy[frames], data.shared[frames]
        gains = 0.5 + 0.5 * rise / (2 + np.abs(rise))
        is_free = gains > data.least_gains[frames]
        gains = presence * np.where(is_free, gains, data.least_gains[frames])
        slope = weights[:, None] * (noisy * gains - shared) * presence * (1 + np.abs(x)) / (2 + np.abs(rise)) ** 2
        slope *= is_free | (slope < 0)
        sizes = np.abs(slope).sum(axis=1, keepdims=True)
        slope /= np.maximum(1, sizes / (20 * sizes.mean() + 1e-20))  # one wild frame must not upset the step
        back = self.cell.backward(slope.reshape(-1, 1), rate)[:, -CONTEXT_CUES:]
        sums = [np.bincount(places, back[:, cue], ZONES * len(frames)) for cue in range(CONTEXT_CUES)]
        self.frame.backward(np.stack(sums, axis=1).reshape(len(frames), -1).astype(np.float32), rate)
        return np.asarray((noisy * gains**2 - 2 * shared * gains + data.clean[frames]).sum(axis=1))


def train(network: Network, data: Examples, stage: Stage, random: np.random.Generator) -> None:
    counts = np.bincount(data.groups, minlength=data.groups.max() // 2 * 2 + 2)
    errors = np.full(len(data.groups), 0.2, np.float32)
    batches = len(errors) // BATCH_FRAMES
    for epoch in range(stage.epochs):
        # The slope of a logarithm is that of the error over the error itself.
        means = np.bincount(data.groups, errors, len(counts)) / np.maximum(counts, 1)
        talk, pauses = means[::2] + 0.02, means[1::2] + stage.pause_goal
        per_error = 1 / np.minimum(talk, HARMFUL_ERROR)
        weights = np.stack([per_error, stage.pause_weight / pauses + per_error], axis=1).ravel().astype(np.float32)
        print(f"epoch {epoch}: error {10 * np.log10(talk).mean():.2f} dB, pauses {10 * np.log10(pauses).mean():.2f} dB")
        for batch, frames in enumerate(np.array_split(random.permutation(len(errors)), batches)):
            rate = stage.highest_rate * (1 - (epoch + batch / batches) / stage.epochs)
            errors[frames] = network.step(data, frames, weights[data.groups[frames]], rate)


def source_of(network: Network, name: str) -> str:
    numbers = ", ".join(map(str, network.frame.thousandths() + network.cell.thousandths()))
    return (
        "// Written by scripts/train-denoiser.\n"
        '#include "engine/noise/detail/gain_network.hpp"\n\nnamespace bandsplit {\n\n// clang-format off\n'
        f"const std::array<std::int16_t, GainNetwork::kWeights> k{name.title()}GainWeights{{\n"
        + textwrap.fill(numbers, 118, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False)
        + "};\n// clang-format on\n\n}  // namespace bandsplit\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("writer", help="the built cue_writer")
    parser.add_argument("window", choices=RECIPES)
    parser.add_argument("out", type=Path)
    flags = parser.parse_args()
    pairs, stages = RECIPES[flags.window]
    data = make_examples([flags.writer, flags.window], pairs, np.random.default_rng(1))
    random = np.random.default_rng(2)
    network = Network(random)
    for stage in stages:
        train(network, data, stage, random)
    flags.out.write_text(source_of(network, flags.window))


if __name__ == "__main__":
    main()
