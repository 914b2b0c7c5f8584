cmake_minimum_required(VERSION 3.22)
project(bandsplit VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Linear-phase band splitter, equalizer, gate and analyzer for JACK")

option(BANDSPLIT_TESTS "Build the tests and benchmarks" OFF)
option(BANDSPLIT_WERROR "Treat warnings as errors" OFF)
set(BANDSPLIT_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined or thread")

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(GNUInstallDirs)
include(Toolchain)
include(Libraries)
include(Helpers)

add_subdirectory(engine)
add_subdirectory(protocol)
add_subdirectory(server)
add_subdirectory(clients)

if(BANDSPLIT_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
