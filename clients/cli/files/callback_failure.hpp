#pragma once

#include <exception>

namespace bandsplit {

/// An exception cannot pass through a C library, so one from a callback waits here until the library has returned.
class CallbackFailure {
public:
    /// What `step` returns, or `onFailure` if it or an earlier step threw.
    template <typename Result, typename Step>
    Result guard(Result onFailure, Step step) noexcept {
        if (failure_) return onFailure;
        try {
            return static_cast<Result>(step());
        } catch (const std::exception&) {
            failure_ = std::current_exception();
            return onFailure;
        }
    }

    void rethrow() const {
        if (failure_) std::rethrow_exception(failure_);
    }

private:
    std::exception_ptr failure_;
};

}  // namespace bandsplit
