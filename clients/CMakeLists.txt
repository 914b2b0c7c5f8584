bandsplit_sources(sources cli)
add_library(bandsplit_cli STATIC ${sources})
target_link_libraries(bandsplit_cli
    PUBLIC bandsplit_protocol
    PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json Boost::headers PkgConfig::sndfile PkgConfig::cairo Threads::Threads)

add_executable(bandsplit cli/main.cpp)
target_link_libraries(bandsplit PRIVATE bandsplit_cli)
