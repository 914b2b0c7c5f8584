#include "clients/cli/files/leftover.hpp"

#include <sched.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>

namespace bandsplit {
namespace {

/// A signal handler may not wait for a mutex. It may for this, as a thread that has it takes no signals.
std::atomic_flag leftoversAreHeld;
thread_local int holdsOfThisThread = 0;
Leftover* newestLeftover = nullptr;

void takeLeftovers() {
    while (leftoversAreHeld.test_and_set(std::memory_order_acquire)) sched_yield();
}

}  // namespace

Leftover::Hold::Hold() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
    if (holdsOfThisThread++ == 0) takeLeftovers();
}

Leftover::Hold::~Hold() {
    if (--holdsOfThisThread == 0) leftoversAreHeld.clear(std::memory_order_release);
    pthread_sigmask(SIG_SETMASK, &before_, nullptr);
}

Leftover::Leftover(const std::filesystem::path& path) : path_(path) {
    const Hold hold;
    struct sigaction tidying{};
    tidying.sa_handler = removeAllAndDie;
    sigfillset(&tidying.sa_mask);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE}) {
        struct sigaction present{};
        sigaction(signal, nullptr, &present);
        // A command with a handler of its own ends in good order, and under nohup it is not to end at all.
        if (present.sa_handler == SIG_DFL) sigaction(signal, &tidying, nullptr);
    }
    std::signal(SIGXFSZ, SIG_IGN);  // the write then fails, and is reported
    older_ = newestLeftover;
    newestLeftover = this;
}

Leftover::~Leftover() {
    const Hold hold;
    if (!path_.empty()) std::remove(path_.c_str());
    if (newestLeftover == this) newestLeftover = older_;
    for (Leftover* entry = newestLeftover; entry != nullptr; entry = entry->older_) {
        if (entry->older_ == this) entry->older_ = older_;
    }
}

void Leftover::keep() {
    const Hold hold;
    path_.clear();
}

void Leftover::removeAllAndDie(int signal) {
    takeLeftovers();  // for good, so that no other thread makes a file after this
    for (const Leftover* entry = newestLeftover; entry != nullptr; entry = entry->older_) {
        if (unlink(entry->path_.c_str()) != 0) rmdir(entry->path_.c_str());
    }
    std::signal(signal, SIG_DFL);
    std::raise(signal);
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, signal);
    pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
}

}  // namespace bandsplit
