#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/parameters/parameter.hpp"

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

}  // namespace bandsplit
