// lv2 URI PERIOD SECONDS [SYMBOL=VALUE]...
// Times a stereo LV2 plug-in as engine_bench.cpp times the engine.
#include <lilv/lilv.h>
#include <lv2/atom/atom.h>
#include <lv2/urid/urid.h>

#include <cmath>
#include <map>
#include <span>
#include <stdexcept>
#include <string>

#include "engine/dsp/denormals.hpp"
#include "tests/bench/callback_timing.hpp"
#include "tests/support/signals.hpp"

namespace {

constexpr std::size_t kSecond = 48000;
constexpr std::size_t kAtomBytes = 1U << 20U;

LV2_URID mapUri(LV2_URID_Map_Handle /*handle*/, const char* uri) {
    static std::map<std::string, LV2_URID> ids;
    return ids.emplace(uri, ids.size() + 1).first->second;
}

/// An instance with a buffer behind every port. It lives until the program ends.
class Plugin {
public:
    Plugin(const char* uri, std::size_t period) : world_(lilv_world_new()) {
        lilv_world_load_all(world_);
        const LilvPlugin* plugin =
            lilv_plugins_get_by_uri(lilv_world_get_all_plugins(world_), lilv_new_uri(world_, uri));
        static LV2_URID_Map map{nullptr, mapUri};
        static const LV2_Feature mapFeature{LV2_URID__map, &map};
        static const LV2_Feature* features[]{&mapFeature, nullptr};
        instance = plugin != nullptr ? lilv_plugin_instantiate(plugin, kSecond, features) : nullptr;
        if (instance == nullptr) throw std::runtime_error(std::string("cannot load ") + uri);

        buffers_.resize(lilv_plugin_get_num_ports(plugin));
        std::vector<float> defaults(buffers_.size());
        lilv_plugin_get_port_ranges_float(plugin, nullptr, nullptr, defaults.data());
        for (std::uint32_t index = 0; index < buffers_.size(); ++index) connect(plugin, index, defaults[index], period);
        if (lilv_plugin_has_latency(plugin)) latency = buffers_[lilv_plugin_get_latency_port_index(plugin)].data();
    }

    void resetAtoms() {
        for (LV2_Atom* atom : atomsIn_) *atom = {sizeof(LV2_Atom_Sequence_Body), mapUri(nullptr, LV2_ATOM__Sequence)};
        for (LV2_Atom* atom : atomsOut_) *atom = {kAtomBytes - sizeof(LV2_Atom), mapUri(nullptr, LV2_ATOM__Chunk)};
    }

    LilvInstance* instance;
    std::vector<float*> inputs;
    std::map<std::string, float*> controls;
    const float* latency = nullptr;

private:
    void connect(const LilvPlugin* plugin, std::uint32_t index, float initial, std::size_t period) {
        const LilvPort* port = lilv_plugin_get_port_by_index(plugin, index);
        const auto is = [&](const char* uri) { return lilv_port_is_a(plugin, port, lilv_new_uri(world_, uri)); };
        const bool isInput = is(LV2_CORE__InputPort);
        std::vector<float>& buffer = buffers_[index];
        if (is(LV2_CORE__ControlPort)) {
            buffer = {isInput && !std::isnan(initial) ? initial : 0};
            controls[lilv_node_as_string(lilv_port_get_symbol(plugin, port))] = buffer.data();
        } else if (is(LV2_CORE__AudioPort)) {
            buffer.resize(period);
            if (isInput) inputs.push_back(buffer.data());
        } else if (is(LV2_ATOM__AtomPort)) {
            buffer.resize(kAtomBytes / sizeof(float));
            (isInput ? atomsIn_ : atomsOut_).push_back(reinterpret_cast<LV2_Atom*>(buffer.data()));
        }
        lilv_instance_connect_port(instance, index, buffer.empty() ? nullptr : buffer.data());
    }

    LilvWorld* world_;
    std::vector<std::vector<float>> buffers_;
    std::vector<LV2_Atom*> atomsIn_;
    std::vector<LV2_Atom*> atomsOut_;
};

}  // namespace

int main(int argc, char** argv) {
    using namespace bandsplit;
    if (argc < 4) return std::fputs("usage: lv2 URI PERIOD SECONDS [SYMBOL=VALUE]...\n", stderr), 2;
    const std::size_t period = std::stoul(argv[2]);
    Plugin plugin(argv[1], period);
    for (const std::string setting : std::span(argv + 4, argv + argc)) {
        const std::size_t equals = setting.find('=');
        *plugin.controls.at(setting.substr(0, equals)) = std::stof(setting.substr(equals + 1));
    }
    lilv_instance_activate(plugin.instance);

    const FlushDenormals flush;
    const test::Signal noise = test::noise(4 * kSecond, 1, 0.17F);
    test::CallbackTiming audio;
    for (std::size_t at = 0; at < kSecond * std::stoul(argv[3]); at += period) {
        if (at < kSecond) audio.restart();
        for (std::size_t channel = 0; channel < plugin.inputs.size(); ++channel) {
            std::copy_n(&noise[(at + 7919 * channel) % (3 * kSecond)], period, plugin.inputs[channel]);
        }
        plugin.resetAtoms();
        audio.time([&] { lilv_instance_run(plugin.instance, period); });
    }
    audio.print(2 * period, plugin.latency != nullptr ? std::lround(*plugin.latency) : -1);
}
