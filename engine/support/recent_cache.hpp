#pragma once

#include <cstddef>
#include <map>
#include <memory>

namespace bandsplit {

/// Remembers immutable values by key. Once it holds `budget` (in any unit of cost), it forgets those that nobody else
/// is using. One thread only.
template <typename Key, typename Value>
class RecentCache {
public:
    explicit RecentCache(std::size_t budget) : budget_(budget) {}

    template <typename Make>
    std::shared_ptr<const Value> get(const Key& key, std::size_t cost, Make make) {
        if (const auto found = values_.find(key); found != values_.end()) return found->second;
        if (addedCost_ > budget_) {
            std::erase_if(values_, [](const auto& entry) { return entry.second.use_count() == 1; });
            addedCost_ = 0;
        }
        addedCost_ += cost;
        return values_.emplace(key, std::make_shared<const Value>(make())).first->second;
    }

private:
    std::size_t budget_;
    std::size_t addedCost_ = 0;
    std::map<Key, std::shared_ptr<const Value>> values_;
};

}  // namespace bandsplit
