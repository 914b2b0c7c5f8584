#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "server/clients/values.hpp"

namespace bandsplit {

/// Every address that can have a value, with the largest number of bands, numbered in the parameter table's order.
struct AddressBook {
    using Id = std::uint32_t;
    struct Entry {
        Target target;
        std::string address;
    };

    explicit AddressBook(std::size_t channelCount);

    Id idOf(const Target& target) const;
    /// What an address or a pattern names, with all below each branch that it names. Throws Refusal if that is nothing.
    std::vector<Id> select(std::string_view pattern) const;

    std::size_t channels;
    std::vector<Entry> entries;
    std::vector<Id> firstIdOfRow;
};

/// Reads each value once for all subscribers, and numbers its changes.
class ValueCache {
public:
    struct Versioned {
        Arguments value;
        std::uint32_t version = 0;  // from 1
        std::uint64_t readAt = 0;
    };

    explicit ValueCache(const Values& values) : values_(values), book_(values.controller.format().channels) {}

    const AddressBook& book() const { return book_; }

    /// Call this before a round of reads.
    void refresh();
    /// Not for meters.
    const Versioned& read(AddressBook::Id id);

    /// Changes whenever a value for which followsSettings() holds may have.
    std::uint64_t settingsRound() const { return settingsRound_; }
    static bool followsSettings(const Parameter& parameter);

private:
    const Values& values_;
    AddressBook book_;
    std::vector<Versioned> cached_;
    std::shared_ptr<const Settings> settings_;
    StreamFormat format_;
    std::uint64_t round_ = 0;
    std::uint64_t settingsRound_ = 0;
};

}  // namespace bandsplit
