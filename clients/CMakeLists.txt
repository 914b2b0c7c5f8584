bandsplit_sources(sources cli)
add_library(bandsplit_cli STATIC ${sources})
target_link_libraries(bandsplit_cli
    PUBLIC bandsplit_protocol
    PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json Boost::headers PkgConfig::sndfile PkgConfig::codecs
            PkgConfig::cairo Threads::Threads ${CMAKE_DL_LIBS})
# These let the loops that convert samples be vectorised. They need no OpenMP library.
target_compile_options(bandsplit_cli PRIVATE -fopenmp-simd -fno-trapping-math)
target_include_directories(bandsplit_cli SYSTEM PRIVATE ${ffmpeg_INCLUDE_DIRS})

add_executable(bandsplit cli/main.cpp)
target_link_libraries(bandsplit PRIVATE bandsplit_cli)
