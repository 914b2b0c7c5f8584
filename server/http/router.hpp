#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "server/http/oscquery.hpp"
#include "server/http/site_guard.hpp"
#include "server/process/rate_limit.hpp"

namespace bandsplit {

struct HttpRequest {
    std::string method = "GET";
    std::string target = "/";
    std::optional<std::string> host;
    std::optional<std::string> origin;
    std::string accept;
    bool wantsWebSocket = false;
    /// Our own end of the connection.
    IpAddress local;
    Instant arrived;
};

struct HttpResponse {
    unsigned status = 200;
    std::vector<std::pair<std::string, std::string>> headers;
    std::string body;
};

/// The status that lets a WebSocket's handshake go ahead.
inline constexpr unsigned kSwitchToWebSocket = 101;

/// An error, as one line of plain text.
HttpResponse httpRefusal(unsigned status, const std::string& reason);

/// Decides what each request gets: the panel, OSCQuery, a WebSocket or a refusal. The panel is part of the program, so
/// no request ever leads to the disk.
class Router {
public:
    Router(SiteGuard guard, QuerySource source) : guard_(std::move(guard)), source_(std::move(source)) {}

    HttpResponse respond(const HttpRequest& request);

private:
    SiteGuard guard_;
    QuerySource source_;
    /// Describing a thousand bands holds up the control thread for a tenth of a second.
    RateLimit largeTrees_{4, 1};
};

}  // namespace bandsplit
