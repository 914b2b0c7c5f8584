#include "server/control/hub.hpp"

namespace bandsplit {
namespace {

enum class Handling { ignore, change, command, read };

Handling handlingOf(const Message& message) {
    const Parameter* parameter = findParameter(message.address);
    if (parameter != nullptr && parameter->isAction()) {
        return parameter->role == Role::host ? Handling::command : Handling::change;
    }
    // TouchOSC reports each touch at .../z. Answering a reply could set two daemons off for ever.
    const std::string& address = message.address;
    if (address.ends_with("/z") || address == "/error" || address == "/pong" || address == "/synced") {
        return Handling::ignore;
    }
    return message.arguments.empty() ? Handling::read : Handling::change;
}

template <typename Action>
void refuseOnFailure(Client& client, const std::string& address, const Action& action) {
    try {
        action();
    } catch (const Refusal& refusal) {
        client.refuse(refusal);
    } catch (const std::bad_alloc&) {
        client.refuse(Refusal(address, "out of memory"));
    } catch (const std::exception& error) {
        client.refuse(Refusal(address, error.what()));
    }
}

}  // namespace

Client::Client(Hub& owner, Peer& transport)
    : hub(&owner),
      peer(transport),
      id(++owner.lastId),
      echoFreeId(id),
      outbox(transport),
      subscriptions(owner.values, owner.cache, outbox),
      lastHeard(owner.host.now()) {
    hub->clients[id] = this;
}

Client::~Client() {
    if (hub != nullptr) hub->clients.erase(id);
}

void Client::refuse(const Refusal& refusal) { outbox.refuse(refusal, hub->host.now()); }

void Client::receive(Bundle bundle) {
    if (outbox.hasDropped()) return;
    hub->host.wake();
    hub->catchUp();
    std::vector<Message> changes;
    std::vector<std::pair<Handling, Message>> requests;
    for (Message& message : bundle.messages) {
        const Handling handling = handlingOf(message);
        if (handling == Handling::change) {
            changes.push_back(std::move(message));
        } else if (message.address == "/reply-port") {  // before anything can be answered
            refuseOnFailure(*this, message.address, [&] { runCommand(message); });
        } else if (handling != Handling::ignore) {
            requests.emplace_back(handling, std::move(message));
        }
    }
    if (!changes.empty()) {
        refuseOnFailure(*this, std::string(changes.front().address), [&] { change(std::move(changes), bundle.time); });
    }
    for (const auto& request : requests) {
        if (outbox.hasDropped()) return;
        const Message& message = request.second;
        refuseOnFailure(*this, message.address,
                        [&] { request.first == Handling::read ? answerRead(message.address) : runCommand(message); });
    }
}

void Client::change(std::vector<Message> messages, Timetag time) {
    if (time == kImmediately) {
        hub->controller.apply(messages, id);
    } else {
        hub->controller.schedule(std::move(messages), hub->host.frameAt(time), id);
    }
    hub->spreadOutcomes();
}

void Client::answerRead(const std::string& address) {
    const Values& values = hub->values;
    for (const Target& target : resolveAddress(address, values.bands())) {
        if (target.parameter->address == "/record/start-frame" && recording) {
            outbox.send(
                {target.address(), {static_cast<std::int32_t>(hub->host.jackFrameOf(recording->startFrame()))}});
            continue;
        }
        Arguments value = values.read(target);
        if (values.isReady(*target.parameter)) {
            outbox.send({target.address(), std::move(value)});
            continue;
        }
        outbox.await([&values, target, hub = hub](std::vector<Message>& replies) {
            Message reply{target.address(), values.read(target)};
            if (!values.isReady(*target.parameter)) {
                if (!hub->audioHasStalled()) return false;
                reply =
                    errorMessage(Refusal(reply.address, "JACK has stopped running, so there is nothing to measure"));
            }
            replies.push_back(std::move(reply));
            return true;
        });
    }
}

void Client::serve(Instant now) {
    if (!peer.hasConnection() && !pinned && !subscriptions.empty() && now - lastHeard > kSubscriptionLapse) {
        subscriptions.removeAll();
        refuse(Refusal("/subscribe", "lapsed after " + std::to_string(kSubscriptionLapse.count()) +
                                         " s without a message; send /ping now and then to keep it"));
    }
    outbox.flush(now);
    if (outbox.hasDropped()) return;
    subscriptions.deliver(now);
    if (recording) {
        std::vector<Message> lines;
        recording->takeLines(hub->landings, hub->engine.now(), lines);
        for (Message& line : lines) outbox.send(std::move(line));
        if (recording->rateHz() == hub->controller.format().rateHz) return;
        recording.reset();
        refuse(Refusal("/record/enable", "the recording has ended, as the sample rate changed"));
    }
}

}  // namespace bandsplit
