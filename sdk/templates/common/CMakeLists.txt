cmake_minimum_required(VERSION 3.18)
project(my-plugin LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_C_STANDARD 11)

# The hint is the Klein that wrote this folder. -DCMAKE_PREFIX_PATH=PREFIX picks another.
find_package(Klein REQUIRED HINTS [==[@PREFIX@]==])
klein_add_plugin(my-plugin SOURCES plugin.c)

enable_testing()
add_test(NAME verify COMMAND Klein::klein plugins --verify ${PROJECT_BINARY_DIR} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})

# Runs `klein solve` in the samples folder with this plugin. What it prints must match the pattern.
function(expect_output name pattern)
    add_test(NAME ${name} COMMAND Klein::klein solve ${ARGN} --plugins ${PROJECT_BINARY_DIR}
             WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/samples)
    set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "${pattern}" FAIL_REGULAR_EXPRESSION "error: ")
endfunction()
include(tests.cmake)
