#include "protocol/automation/ramps.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>

#include "engine/dsp/slope.hpp"
#include "engine/score.hpp"

namespace bandsplit {
namespace {

constexpr std::ptrdiff_t kMaxMovingEdges = 64;  // each one lays the bands out anew
constexpr double kDbPerPiece = 1.0 / 3;
constexpr double kShortestPieceSeconds = 256 / kReferenceRateHz;
constexpr double kLongestPieceSeconds = 0.025;

using NumberKey = std::pair<std::string_view, std::size_t>;

/// The same for a gain and its fader.
NumberKey numberKey(const Target& target) {
    return {target.parameter->scaleOf.empty() ? target.parameter->address : target.parameter->scaleOf, target.band};
}

double valueAt(const Ramps::Ramp& ramp, Frame frame) {
    if (frame >= ramp.end) return ramp.to;
    double done = std::max(0.0, static_cast<double>(frame - ramp.start) / static_cast<double>(ramp.end - ramp.start));
    if (ramp.smooth) done = hannSlope(done);
    return ramp.target.parameter->inOctaves ? ramp.from * std::pow(ramp.to / ramp.from, done)
                                            : std::lerp(ramp.from, ramp.to, done);
}

/// The whole move as a change of gain that would be as easy to hear.
double sizeDb(const Ramps::Ramp& ramp) {
    constexpr double octaveDb = 32;
    constexpr double rangeDb = 60;
    const Parameter& row = *ramp.target.parameter;
    if (row.inOctaves) return octaveDb * std::abs(std::log2(ramp.to / ramp.from));
    return std::abs(ramp.to - ramp.from) * (row.unit.starts_with("dB") ? 1 : rangeDb / (row.highest - row.lowest));
}

bool tryToWrite(const Ramps::Ramp& ramp, Frame frame, Subject<Settings> subject) {
    try {
        ramp.target.parameter->set({subject.settings, subject.format, ramp.target.band}, {valueAt(ramp, frame)});
        return true;
    } catch (const std::invalid_argument&) {
        return false;
    }
}

}  // namespace

double numberAt(const Target& target, Subject<const Settings> subject) {
    return std::get<double>(target.parameter->get({subject.settings, subject.format, target.band}).at(0));
}

Frame Ramps::firstStart() const {
    Frame first = kForever;
    for (const Ramp& ramp : ramps_) first = std::min(first, ramp.start);
    return first;
}

Frame Ramps::lastEnd() const {
    Frame last = 0;
    for (const Ramp& ramp : ramps_) last = std::max(last, ramp.end);
    return last;
}

void Ramps::add(const std::vector<Ramp>& ramps) {
    std::set<NumberKey> replaced;
    for (const Ramp& ramp : ramps) replaced.insert(numberKey(ramp.target));
    std::erase_if(ramps_, [&](const Ramp& ramp) { return replaced.contains(numberKey(ramp.target)); });
    ramps_.insert(ramps_.end(), ramps.begin(), ramps.end());
    const auto edges = std::count_if(ramps_.begin(), ramps_.end(),
                                     [](const Ramp& ramp) { return ramp.target.parameter->betweenBands; });
    if (edges > kMaxMovingEdges) throw std::invalid_argument("at most 64 edges can move at once");
}

void Ramps::yieldTo(const std::vector<Target>& targets, Subject<const Settings> subject) {
    if (ramps_.empty()) return;
    std::set<NumberKey> taken;
    for (const Target& target : targets) taken.insert(numberKey(target));
    std::erase_if(ramps_, [&](const Ramp& ramp) {
        return taken.contains(numberKey(ramp.target)) || numberAt(ramp.target, subject) != ramp.last;
    });
}

void Ramps::dropBandRamps() {
    std::erase_if(ramps_, [](const Ramp& ramp) { return ramp.target.parameter->isPerBand(); });
}

void Ramps::dropScripted() {
    std::erase_if(ramps_, [](const Ramp& ramp) { return ramp.scripted; });
}

Frame Ramps::pieceEnd(Frame start, const Geometry& geometry) const {
    double dbPerFrame = 1e-12;
    for (const Ramp& ramp : ramps_) {
        dbPerFrame = std::max(dbPerFrame,
                              (ramp.smooth ? kPi / 2 : 1) * sizeDb(ramp) / static_cast<double>(ramp.end - ramp.start));
    }
    const double rateHz = geometry.format.rateHz;
    const double frames =
        std::clamp(kDbPerPiece / dbPerFrame, kShortestPieceSeconds * rateHz, kLongestPieceSeconds * rateHz);
    const auto block = static_cast<Frame>(geometry.block());
    const Frame blocks = std::max<Frame>(1, std::llround(frames) / block);
    return std::min(std::max(lastEnd(), start + 1), (start / block + blocks) * block);
}

void Ramps::moveTo(Frame frame, Subject<Settings> subject) {
    // An edge stops short of its neighbour. That one may be moving away, so those refused get a second try.
    std::vector<const Ramp*> refused;
    for (const Ramp& ramp : ramps_) {
        if (!tryToWrite(ramp, frame, subject)) refused.push_back(&ramp);
    }
    std::for_each(refused.rbegin(), refused.rend(), [&](const Ramp* ramp) { tryToWrite(*ramp, frame, subject); });
    std::erase_if(ramps_, [&](const Ramp& ramp) { return ramp.end <= frame; });
    for (Ramp& ramp : ramps_) ramp.last = numberAt(ramp.target, {subject.settings, subject.format});
}

}  // namespace bandsplit
