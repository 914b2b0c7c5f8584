// Prints where an impulse comes out of the engine, and its height there.
#include <algorithm>
#include <cstdio>
#include <engine/engine.hpp>

int main() {
    bandsplit::Settings settings;
    for (bandsplit::BandSettings& band : settings.bands) band.gainDb = -20;

    bandsplit::Engine engine(/*channels=*/1, /*splits=*/0, bandsplit::Engine::Start::atOnce);
    engine.submit(bandsplit::steadyScore(settings, 48000));

    std::vector<float> audio(8192);
    audio[0] = 1;
    float* channel = audio.data();
    engine.process(&channel, &channel, audio.size());

    const auto peak = std::ranges::max_element(audio);
    std::printf("%td %.4f\n", peak - audio.begin(), *peak);
}
