#include "protocol/midi/learner.hpp"

#include <algorithm>

#include "engine/support/text.hpp"
#include "protocol/midi/words.hpp"

namespace bandsplit {
namespace {

/// Learning gives up after this long, or it could bind a fader in the middle of a show.
constexpr double kLongestMidiLearningSeconds = 60;
constexpr double kOtherHalfWaitSeconds = 0.05;
/// From here up, controllers are commands such as "all notes off".
constexpr int kFirstChannelModeController = 120;
constexpr int kFirstMackieTouchNote = 104;

}  // namespace

MidiLearner::MidiLearner(const Arguments& arguments, double seconds)
    : words_(MidiWords(arguments).takeRest()), startSeconds_(seconds) {
    example_ = bindingFor({MidiKind::cc});  // a controller can do all that the other kinds can
}

MidiBinding MidiLearner::bindingFor(const MidiControl& control) const {
    Arguments arguments{control.text()};
    arguments.insert(arguments.end(), words_.begin(), words_.end());
    if (control.kind == MidiKind::bend && touch_ && touch_->number == kFirstMackieTouchNote + control.channel - 1)
        arguments.insert(arguments.begin() + 2, {std::string("touch"), touch_->channel, touch_->number});
    return parseMidiBinding(arguments);
}

std::optional<MidiBinding> MidiLearner::tryBindingFor(const MidiControl& control) const {
    try {
        return bindingFor(control);
    } catch (const std::invalid_argument&) {
        return std::nullopt;
    }
}

bool MidiLearner::asksToPickUp() const { return std::ranges::find(words_, "pickup", lowerCase) != words_.end(); }

bool MidiLearner::hear(const MidiEvent& event, double seconds) {
    const MidiControl& control = event.control;
    if (found_) {
        const MidiControl pair{MidiKind::cc14, found_->control.channel, found_->control.number % kMidiLowPartOffset};
        const bool isOtherHalf = found_->control.kind == MidiKind::cc && control != found_->control &&
                                 pair.sharesMessagesWith(control) && pair.sharesMessagesWith(found_->control);
        if (auto both = isOtherHalf ? tryBindingFor(pair) : std::nullopt) found_ = std::move(both);
        if (!found_->control.sharesMessagesWith(control)) return false;
        moves_.push_back(event);
        return true;
    }
    if (control.kind == MidiKind::cc && control.number >= kFirstChannelModeController) return false;
    const bool mayBeMotor = example_.isFader() && example_.mode != MidiMode::jump && !asksToPickUp();
    if (control.kind == MidiKind::note && mayBeMotor) touch_ = event.isOn() ? std::optional(control) : std::nullopt;
    std::optional<MidiBinding> binding = tryBindingFor(control);
    if (!binding) return false;
    // A release is not learned. A latching button has none, and sends 0 on every other press.
    const bool mayLatch = control.kind == MidiKind::cc && binding->mode == MidiMode::hold;
    if (binding->isButton() && !event.isOn() && !mayLatch) return false;
    const bool mayBeHalf =
        binding->isFader() && control.kind == MidiKind::cc && control.number < 2 * kMidiLowPartOffset;
    settledSeconds_ = seconds + (mayBeHalf ? kOtherHalfWaitSeconds : 0);
    found_ = std::move(binding);
    moves_ = {event};
    return true;
}

bool MidiLearner::hasGivenUp(double seconds) const {
    return !found_ && seconds - startSeconds_ > kLongestMidiLearningSeconds;
}

std::optional<MidiLearner::Result> MidiLearner::result(double seconds) const {
    if (!found_ || seconds < settledSeconds_) return std::nullopt;
    // The master and the rig never jump to wherever a fader happens to stand.
    const bool takesOver = found_->isFader() && !asksToPickUp() && !found_->shown.parameter->keptByRecall;
    return Result{*found_, takesOver ? moves_ : std::vector<MidiEvent>()};
}

}  // namespace bandsplit
