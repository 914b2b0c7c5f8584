#include "server/net/announcer.hpp"

#include <avahi-client/client.h>
#include <avahi-client/publish.h>
#include <avahi-common/alternative.h>
#include <avahi-common/error.h>
#include <avahi-common/malloc.h>
#include <avahi-common/simple-watch.h>
#include <pthread.h>

#include <atomic>
#include <new>
#include <thread>
#include <utility>

#include "server/process/log.hpp"

namespace bandsplit {
namespace {

constexpr int kAvahiRetryMs = 2000;
constexpr int kMaxServiceRenames = 100;

}  // namespace

class Announcer::AvahiThread {
public:
    explicit AvahiThread(Announcement announcement) : announcement_(std::move(announcement)) {
        if (!poll_) throw std::bad_alloc();
        thread_ = std::thread([this] { run(); });
        pthread_setname_np(thread_.native_handle(), "announce");
    }

    ~AvahiThread() {
        stopping_ = true;
        avahi_simple_poll_wakeup(poll_.get());
        thread_.join();
    }

private:
    /// A client that has lost Avahi or D-Bus cannot be used again, so each round has a new one.
    void run() {
        while (!stopping_) {
            hasFailed_ = false;
            int error = 0;
            AvahiClient* client = avahi_client_new(
                avahi_simple_poll_get(poll_.get()), AVAHI_CLIENT_NO_FAIL,
                [](AvahiClient* caller, AvahiClientState state, void* self) {
                    static_cast<AvahiThread*>(self)->noteClientState(caller, state);
                },
                this, &error);
            if (client == nullptr) fail(error);
            while (!stopping_ && !hasFailed_) avahi_simple_poll_iterate(poll_.get(), kAvahiRetryMs);
            if (client != nullptr) avahi_client_free(client);  // with its group
            group_ = nullptr;
            if (!stopping_) avahi_simple_poll_iterate(poll_.get(), kAvahiRetryMs);
        }
    }

    void noteClientState(AvahiClient* client, AvahiClientState state) {
        if (state == AVAHI_CLIENT_S_RUNNING) return publish(client);
        if (state == AVAHI_CLIENT_FAILURE) return fail(avahi_client_errno(client));
        if (state == AVAHI_CLIENT_CONNECTING) return report(LogLevel::info, kWaiting);
        if (group_ != nullptr) avahi_entry_group_reset(group_);  // the machine's name is changing
    }

    void noteGroupState(AvahiEntryGroup* group, AvahiEntryGroupState state) {
        AvahiClient* client = avahi_entry_group_get_client(group);
        if (state == AVAHI_ENTRY_GROUP_ESTABLISHED) {
            report(LogLevel::info, "announced on the network as '" + announcement_.name + "'");
        } else if (state == AVAHI_ENTRY_GROUP_COLLISION) {  // with another machine
            takeNextName();
            publish(client);
        } else if (state == AVAHI_ENTRY_GROUP_FAILURE) {
            fail(avahi_client_errno(client));
        }
    }

    void publish(AvahiClient* client) {
        if (group_ == nullptr) {
            group_ = avahi_entry_group_new(
                client,
                [](AvahiEntryGroup* group, AvahiEntryGroupState state, void* self) {
                    static_cast<AvahiThread*>(self)->noteGroupState(group, state);
                },
                this);
        }
        if (group_ == nullptr) return fail(avahi_client_errno(client));
        int result = fillGroup();
        // A program on this machine has the name.
        for (int renames = 0; result == AVAHI_ERR_COLLISION && renames < kMaxServiceRenames; ++renames) {
            takeNextName();
            result = fillGroup();
        }
        if (result == AVAHI_OK) result = avahi_entry_group_commit(group_);
        if (result != AVAHI_OK) fail(result);
    }

    int fillGroup() {
        const IpAddress& address = announcement_.address;
        const unsigned index = interfaceWithAddress(address);
        const AvahiIfIndex interface = index != 0 ? static_cast<AvahiIfIndex>(index) : AVAHI_IF_UNSPEC;
        AvahiProtocol protocol = address.isV4() ? AVAHI_PROTO_INET : AVAHI_PROTO_INET6;
        if (address == IpAddress{}) protocol = AVAHI_PROTO_UNSPEC;  // "::" takes IPv4 as well
        int result = avahi_entry_group_reset(group_);
        for (const auto& [type, port] : announcement_.services) {
            if (result != AVAHI_OK) break;
            result = avahi_entry_group_add_service_strlst(group_, interface, protocol, AvahiPublishFlags{},
                                                          announcement_.name.c_str(), type.c_str(), nullptr, nullptr,
                                                          port, nullptr);
        }
        return result;
    }

    void takeNextName() {
        char* next = avahi_alternative_service_name(announcement_.name.c_str());
        if (next != nullptr) announcement_.name = next;
        avahi_free(next);
    }

    void fail(int error) {
        hasFailed_ = true;
        if (error == AVAHI_ERR_NO_DAEMON || error == AVAHI_ERR_DISCONNECTED) return report(LogLevel::info, kWaiting);
        report(LogLevel::warning, std::string("not announced on the network; Avahi says: ") + avahi_strerror(error));
    }

    void report(LogLevel level, const std::string& text) {
        if (std::exchange(lastReport_, text) != text) logLine(level, text);
    }

    static constexpr const char* kWaiting = "not announced on the network until Avahi runs";

    Announcement announcement_;
    std::unique_ptr<AvahiSimplePoll, void (*)(AvahiSimplePoll*)> poll_{avahi_simple_poll_new(), avahi_simple_poll_free};
    AvahiEntryGroup* group_ = nullptr;
    bool hasFailed_ = false;
    std::string lastReport_;
    std::atomic<bool> stopping_{false};
    std::thread thread_;
};

Announcer::Announcer(Announcement announcement) : thread_(std::make_unique<AvahiThread>(std::move(announcement))) {}

Announcer::~Announcer() = default;

}  // namespace bandsplit
