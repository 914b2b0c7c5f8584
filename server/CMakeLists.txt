bandsplit_sources(sources .)
add_library(bandsplit_server STATIC ${sources})
target_link_libraries(bandsplit_server
    PUBLIC bandsplit_protocol Threads::Threads
    PRIVATE Boost::headers CLI11::CLI11 nlohmann_json::nlohmann_json spdlog::spdlog PkgConfig::jack PkgConfig::systemd)
