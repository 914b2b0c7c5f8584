#include "engine/live/detail/value_change.hpp"

#include <algorithm>
#include <array>

#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {
namespace {

Course::Scale scaleOf(ValueKind kind, bool inFaderTravel = false) {
    if (inFaderTravel) return Course::Scale::fader;
    constexpr std::array plain{ValueKind::bandThreshold, ValueKind::gateSharpness, ValueKind::gateAttack,
                               ValueKind::gateRelease, ValueKind::gateMultiple};
    const bool isPlain = kind >= ValueKind::compressorKnee || std::ranges::find(plain, kind) != plain.end();
    return isPlain ? Course::Scale::plain : Course::Scale::decibels;
}

const ValueRamp* rampIn(const Plan* plan, ValueKind kind, std::size_t index) {
    return plan != nullptr && plan->ramps ? findRamp(*plan->ramps, kind, index) : nullptr;
}

Course courseOf(const ValueRamp& ramp, Frame notBefore) {
    return {ramp.from,
            ramp.to,
            std::max(ramp.start, notBefore),
            ramp.end - ramp.start,
            scaleOf(ramp.kind, ramp.inFaderTravel),
            ramp.smooth};
}

}  // namespace

double settingOf(const Settings& settings, ValueKind kind, std::size_t index) {
    return Course::valueOf(scaleOf(kind), valueIn(settings, kind, index));
}

void ValueChange::place(MovingValue& value, ValueKind kind, std::size_t index) const {
    value = MovingValue(settingOf(*after.settings, kind, index));
    const ValueRamp* ramp = rampIn(&after, kind, index);
    if (ramp == nullptr) return;
    const Frame start = fade.block.start;
    value.follow(courseOf(*ramp, before != nullptr ? fade.start : ramp->start), {fade.block, start, 0});
}

bool ValueChange::apply(MovingValue& value, ValueKind kind, std::size_t index, float skew) const {
    const auto set = [&](double target) {
        if (sets == Sets::fade) value.fadeTo(target, fade, skew);
        if (sets == Sets::glide) value.glideTo(target, fade);
        if (sets == Sets::jump) value = MovingValue(target);
    };
    const ValueRamp* old = rampIn(before, kind, index);
    const ValueRamp* ramp = rampIn(&after, kind, index);
    if (ramp == nullptr) {
        if (old == nullptr && valueIn(*before->settings, kind, index) == valueIn(*after.settings, kind, index))
            return false;
        const double target = settingOf(*after.settings, kind, index);
        if (old != nullptr && value.restsFrom() <= fade.start && value.at(fade.start) == target) return false;
        set(target);
        return true;
    }
    if (old != nullptr && *old == *ramp) return false;
    Course course = courseOf(*ramp, fade.start);
    const double present = value.courseAt(fade.start);
    const double from = Course::valueOf(course.scale, course.from);
    // A fader's position gives its gain back only to within rounding.
    const bool wasSet =
        (old == nullptr || old->start != ramp->takesOverFrom) && std::abs(from - present) > 1e-5 * std::abs(from);
    if (wasSet && sets != Sets::ignore) {
        set(from);
    } else if (from != present) {
        course.from = Course::onScale(course.scale, present);
    }
    value.follow(course, fade);
    return true;
}

bool ValueChange::applySwitch(MovingValue& value, bool was, bool is) const {
    if (was == is || sets == Sets::ignore) return false;
    value.fadeTo(is ? 1 : 0, {fade.block, fade.start, sets == Sets::jump ? 0 : fade.length});
    return true;
}

void GainWithMute::place(const ValueChange& change, ValueKind kind, std::size_t index, bool isOpen) {
    change.place(gain, kind, index);
    open = MovingValue(isOpen ? 1 : 0);
}

bool GainWithMute::apply(const ValueChange& change, ValueKind kind, std::size_t index, bool wasOpen, bool isOpen,
                         float skew) {
    const Fade& fade = change.fade;
    if (wasOpen == isOpen || change.sets != ValueChange::Sets::fade) {
        const bool isHurried = !isOpen && change.repeatsMute() && open.at(fade.start + fade.length) != 0;
        const bool hasSwitched = change.applySwitch(open, wasOpen || isHurried, isOpen);
        return change.apply(gain, kind, index, skew) || hasSwitched;
    }
    const bool isSilent = open.restsFrom() <= fade.block.start && !wasOpen;
    const double target = settingOf(*change.after.settings, kind, index);
    const bool isSetHigher = rampIn(&change.after, kind, index) == nullptr && target > gain.courseAt(fade.start);
    if (!isOpen && isSetHigher) {
        gain.jumpAfter(target, fade);
    } else {
        if (isOpen) gain.resume(fade);
        change.with(isSilent ? ValueChange::Sets::jump : change.sets).apply(gain, kind, index, skew);
    }
    return change.applySwitch(open, wasOpen, isOpen);
}

void GainWithMute::fill(std::span<float> values, FrameGrid grid, std::span<float> scratch) const {
    const std::span<float> opening = scratch.subspan(values.size(), values.size());
    gain.fill(values, grid, scratch.first(values.size()));
    if (open.restsFrom() <= grid.first && open.at(grid.first) == 1) return;
    open.fill(opening, grid, scratch.first(values.size()));
    kernels::multiply(values.data(), values.data(), opening.data(), values.size());
}

Frame GainWithMute::restsFrom() const {
    const Frame switched = open.restsFrom();
    return open.at(switched) == 0 ? switched : std::max(switched, gain.restsFrom());
}

}  // namespace bandsplit
