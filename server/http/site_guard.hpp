#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "server/net/access.hpp"

namespace bandsplit {

/// Keeps other web sites out. A browser on an allowed machine runs any site's scripts, so the source address proves
/// nothing. Such a script shows itself by its Origin or, if its site has pointed its own name at us, by its Host.
class SiteGuard {
public:
    /// `access` outlives it.
    SiteGuard(std::string_view machineName, const AccessPolicy& access);

    /// Why a request that arrived at the address `local` is refused; nothing if it is not. Clients other than browsers
    /// may leave out either header.
    std::optional<std::string> objection(const std::optional<std::string>& host,
                                         const std::optional<std::string>& origin, const IpAddress& local) const;

private:
    bool isOurs(const std::string& name, const IpAddress& local) const;

    std::string machineName_;
    const AccessPolicy& access_;
};

}  // namespace bandsplit
