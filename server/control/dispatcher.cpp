#include "server/control/dispatcher.hpp"

#include <algorithm>

#include "protocol/osc/pattern.hpp"
#include "protocol/text/lines.hpp"
#include "server/control/hub.hpp"

namespace bandsplit {
namespace {

/// A packet is handled in one go, so one with many costly messages would keep the other clients waiting.
void checkPacketCost(const std::vector<Bundle>& bundles) {
    std::size_t costly = 0;
    for (const Bundle& bundle : bundles) {
        for (const Message& message : bundle.messages) {
            const std::string& address = message.address;
            const auto* named = message.arguments.empty() ? nullptr : std::get_if<std::string>(&message.arguments[0]);
            const bool isCostly =
                isPattern(address) || address.starts_with("/layout/") || address.starts_with("/preset/") ||
                address == "/record/enable" ||
                (named != nullptr && (address == "/ramp" ? isPattern(*named) : !findParameter(*named)));
            if (isCostly && ++costly > kMaxCostlyMessages) {
                throw Refusal(address, "a packet may have " + std::to_string(kMaxCostlyMessages) +
                                           " patterns, layouts, presets and names at most");
            }
        }
    }
}

}  // namespace

struct Dispatcher::Parts : Hub {
    using Hub::Hub;
};

Dispatcher::Dispatcher(Controller& controller, PresetLibrary& presets, Engine& engine, Host& host)
    : parts_(std::make_unique<Parts>(controller, presets, engine, host)) {}

Dispatcher::~Dispatcher() = default;

std::size_t Dispatcher::bands() const { return parts_->values.bands(); }

Arguments Dispatcher::read(const Target& target) { return parts_->values.read(target); }

void Dispatcher::replaceSettings(Settings settings) {
    parts_->catchUp();
    parts_->controller.replace(std::move(settings), 0);
    parts_->spreadOutcomes();
    parts_->host.wake();
}

std::chrono::microseconds Dispatcher::tick() { return parts_->tick(); }

struct Session::Link : Client {
    using Client::Client;
};

Session::Session(Dispatcher& dispatcher, Peer& peer) : link_(std::make_unique<Link>(*dispatcher.parts_, peer)) {}

Session::~Session() = default;

void Session::receivePacket(std::string_view bytes) {
    link_->lastHeard = link_->hub->host.now();
    try {
        std::vector<Bundle> bundles = decodePacket(bytes);
        if (bytes.starts_with('#')) checkPacketCost(bundles);
        for (Bundle& bundle : bundles) link_->receive(std::move(bundle));
    } catch (const Refusal& refusal) {
        refuse(refusal);
    }
}

void Session::receiveLine(std::string_view line) {
    try {
        const bool isAscii = std::ranges::all_of(line, [](char c) { return (c & 0x80) == 0; });
        std::optional<Line> parsed = isAscii ? parseLine(line) : parseLine(decodeText(line));
        if (!parsed) return;
        if (parsed->seconds) {
            return refuse(Refusal(parsed->message.address, "only a script's lines have times; use `bandsplit play`"));
        }
        Bundle bundle;
        bundle.messages.push_back(std::move(parsed->message));
        link_->receive(std::move(bundle));
    } catch (const std::invalid_argument& error) {
        const std::string_view first = line.substr(0, line.find_first_of(" \t;"));
        refuse(Refusal(std::string(first.starts_with('/') ? first : "/"), error.what()));
    }
}

void Session::refuse(const Refusal& refusal) { link_->refuse(refusal); }

void Session::listen(std::string_view address) {
    link_->receive({kImmediately, {{"/subscribe", {std::string(address)}}}});
}

void Session::ignore(std::string_view address) { link_->subscriptions.remove(std::string(address)); }

void Session::pinFeedback() {
    link_->pinned = true;
    link_->subscriptions.pin(link_->hub->host.now());
}

void Session::speakFor(const Session& other) { link_->echoFreeId = other.link_->id; }

bool Session::owesReplies() const { return link_->outbox.isWaiting(); }

bool Session::isSubscribed() const { return !link_->subscriptions.empty(); }

}  // namespace bandsplit
