find_package(benchmark REQUIRED)

# NAME_bench.cpp gives bench/NAME. Only the target `benchmarks` builds them.
add_custom_target(benchmarks)
file(GLOB sources CONFIGURE_DEPENDS *_bench.cpp)
foreach(source IN LISTS sources)
    cmake_path(GET source STEM target)
    string(REGEX REPLACE "_bench$" "" name ${target})
    add_executable(${target} EXCLUDE_FROM_ALL ${source})
    set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
    target_link_libraries(${target} PRIVATE bandsplit_protocol test_support benchmark::benchmark)
    add_dependencies(benchmarks ${target})
endforeach()

pkg_check_modules(lilv IMPORTED_TARGET lilv-0)
if(lilv_FOUND)
    target_link_libraries(lv2_bench PRIVATE PkgConfig::lilv)
endif()
