find_package(Threads REQUIRED)
pkg_check_modules(inih REQUIRED IMPORTED_TARGET inih)

# libltdl has no pkg-config file.
find_path(LTDL_INCLUDE_DIR ltdl.h REQUIRED)
find_library(LTDL_LIBRARY ltdl REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS src/*.c)
add_library(klein-host SHARED ${sources})
klein_export(klein-host host)
set_target_properties(klein-host PROPERTIES SOVERSION 1)
target_include_directories(klein-host PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> PRIVATE ${LTDL_INCLUDE_DIR})
target_link_libraries(klein-host PUBLIC Klein::sdk PRIVATE PkgConfig::inih ${LTDL_LIBRARY} ${CMAKE_DL_LIBS} Threads::Threads)
target_link_options(klein-host PRIVATE LINKER:--no-undefined)
klein_strict(klein-host)

file(GLOB sources CONFIGURE_DEPENDS cli/*.c)
add_executable(klein ${sources})
klein_export(klein klein)
target_link_libraries(klein PRIVATE Klein::host)
klein_strict(klein)

# The example has a project of its own, for use against an installation. Here it meets the warnings and the linter.
add_library(klein-example OBJECT example/embed.c)
target_link_libraries(klein-example PRIVATE Klein::host)
klein_strict(klein-example)
