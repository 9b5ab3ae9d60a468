cmake_minimum_required(VERSION 3.18)
project(Klein VERSION 0.1.0 LANGUAGES C)

option(KLEIN_TESTS "Build the tests, which need Criterion" OFF)
option(KLEIN_WERROR "Treat warnings in the source as errors" OFF)
option(KLEIN_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(KLEIN_FUZZ "Build klein-fuzz, with the sanitizers; this needs clang" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# The build tree has the layout of an installation, and can be moved like one.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)
configure_file(configs/klein.ini share/klein/klein.ini COPYONLY)

add_compile_definitions(_GNU_SOURCE KLEIN_VERSION="${PROJECT_VERSION}")

# Error bounds count roundings, so results must not depend on fused operations.
add_compile_options(-ffp-contract=off -fno-math-errno)
if(KLEIN_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
    add_link_options(-fsanitize=fuzzer-no-link)
    add_compile_definitions(__SANITIZE_ADDRESS__=1) # as gcc does, and clang does not
    string(APPEND CMAKE_C_STANDARD_LIBRARIES " -Wl,-z,undefs") # clang links its sanitizers into programs alone
endif()
if(KLEIN_SANITIZE OR KLEIN_FUZZ)
    set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    add_compile_options(${sanitizers} -fno-omit-frame-pointer)
    add_link_options(${sanitizers})
endif()

find_package(PkgConfig REQUIRED)
include(cmake/KleinTargets.cmake)
include(cmake/KleinPlugin.cmake)

add_subdirectory(sdk)
add_subdirectory(host)
add_subdirectory(plugins)
file(GLOB tools CONFIGURE_DEPENDS tools/*/CMakeLists.txt)
foreach(tool IN LISTS tools)
    get_filename_component(folder ${tool} DIRECTORY)
    add_subdirectory(${folder})
endforeach()
include(cmake/KleinInstall.cmake)
if(KLEIN_TESTS OR KLEIN_FUZZ)
    add_subdirectory(tests/fuzz)
endif()
if(KLEIN_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
