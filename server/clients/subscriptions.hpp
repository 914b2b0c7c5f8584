#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "server/clients/outbox.hpp"
#include "server/clients/value_cache.hpp"

namespace bandsplit {

inline constexpr double kDefaultFeedbackPerSecond = 30;
inline constexpr double kSlowestFeedbackPerSecond = 0.1;
inline constexpr double kFastestFeedbackPerSecond = 100;
/// Over one client's subscriptions. Room for every address, even with 64 channels.
inline constexpr std::size_t kMaxSubscribedAddresses = 131072;

/// What one client has subscribed to, and which values it has. Only the newest value of an address is ever sent.
class Subscriptions {
public:
    Subscriptions(const Values& values, ValueCache& cache, Outbox& outbox)
        : values_(values), cache_(cache), outbox_(outbox) {}

    /// Sends the present values. The same pattern again replaces the subscription. Throws Refusal.
    void add(const std::string& pattern, double perSecond, Instant now);
    /// Everything that follows from the settings, under a name that no client can remove. Responses wait until the
    /// settings stand still, as they are long or take a design.
    void pin(Instant now);
    /// Whether there was one of that pattern.
    bool remove(const std::string& pattern);
    /// All but the pinned one.
    void removeAll();
    bool empty() const { return byPattern_.empty(); }

    /// The client made these sets, so it is not told of the values that came out as it asked.
    void noteOwn(std::span<const Message> messages);
    /// Sends what is due. Refresh the cache first.
    void deliver(Instant now);

private:
    using Id = AddressBook::Id;
    struct Subscription {
        Seconds interval;
        std::vector<Id> settings;  // looked at only after the settings have changed
        std::vector<Id> others;
        std::uint64_t settingsRound = 0;
        Instant due;
        Instant lastSent;
        std::vector<Id> plots;  // sent only once the settings have stood still
        Instant changedAt;

        std::size_t size() const { return settings.size() + others.size(); }
    };

    void insert(const std::string& pattern, std::span<const Id> ids, double perSecond, Instant now);
    void deliver(Subscription& subscription, Instant now);
    bool sendIfNew(Id id, const Subscription& subscription);

    const Values& values_;
    ValueCache& cache_;
    Outbox& outbox_;
    std::map<std::string, Subscription> byPattern_;
    std::size_t addresses_ = 0;
    std::vector<std::uint32_t> knownVersions_;  // by Id; 0 for none
};

}  // namespace bandsplit
