find_package(Threads REQUIRED)
find_path(AMD_INCLUDE_DIR amd.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(AMD_LIBRARY amd REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
add_library(klein-sdk SHARED ${sources})
klein_export(klein-sdk sdk)
set_target_properties(klein-sdk PROPERTIES OUTPUT_NAME klein SOVERSION 1)
target_include_directories(klein-sdk PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_include_directories(klein-sdk PRIVATE src) # for <internal/...>, which is not exported
target_compile_features(klein-sdk INTERFACE c_std_11)
target_link_libraries(klein-sdk PUBLIC m PRIVATE Threads::Threads ${AMD_LIBRARY})
target_include_directories(klein-sdk SYSTEM PRIVATE ${AMD_INCLUDE_DIR})

# Calls within the library need not go through the dynamic linker.
target_compile_options(klein-sdk PRIVATE -fno-semantic-interposition)
target_link_options(klein-sdk PRIVATE LINKER:-Bsymbolic-functions LINKER:--no-undefined)
klein_strict(klein-sdk)

# A library of its own, so that only the plugins that read XML load libxml2.
pkg_check_modules(libxml2 IMPORTED_TARGET libxml-2.0)
if(libxml2_FOUND)
    add_library(klein-xml SHARED xml/node.c xml/parse.c)
    klein_export(klein-xml xml)
    set_target_properties(klein-xml PROPERTIES SOVERSION 1)
    target_link_libraries(klein-xml PUBLIC Klein::sdk PRIVATE PkgConfig::libxml2 Threads::Threads)
    target_compile_options(klein-xml PRIVATE -fno-semantic-interposition)
    target_link_options(klein-xml PRIVATE LINKER:-Bsymbolic-functions LINKER:--no-undefined)
    klein_strict(klein-xml)
endif()
