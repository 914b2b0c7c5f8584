#pragma once

#include <gtest/gtest.h>
#include <hwy/highway.h>

namespace bandsplit::test {

/// Runs `check` once with the kernels held to each instruction set that is compiled in and that this processor has.
template <typename Check>
void forEachVectorWidth(Check check) {
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        SCOPED_TRACE(hwy::TargetName(target));
        hwy::SetSupportedTargetsForTest(target);
        check();
    }
    hwy::SetSupportedTargetsForTest(0);
}

}  // namespace bandsplit::test
