pkg_check_modules(criterion REQUIRED IMPORTED_TARGET criterion)
pkg_check_modules(jansson REQUIRED IMPORTED_TARGET jansson)

file(GLOB sources CONFIGURE_DEPENDS support/*.c sdk/*.c host/*.c plugins/*.c)
add_executable(klein-tests ${sources} fuzz/replay.c)
set_target_properties(klein-tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(klein-tests PRIVATE support)
target_compile_definitions(klein-tests PRIVATE SOURCE="${PROJECT_SOURCE_DIR}" BUILD="${PROJECT_BINARY_DIR}")
target_link_libraries(klein-tests PRIVATE Klein::host klein-fuzz-targets PkgConfig::criterion PkgConfig::jansson)
add_test(NAME criterion COMMAND klein-tests)
add_test(NAME layering COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layering ${PROJECT_BINARY_DIR})

# Plugins such as a third party might write, and some that are wrong on purpose.
foreach(name counter mirror tally)
    klein_add_plugin(${name} SOURCES fixtures/${name}.c DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/foreign)
endforeach()
klein_add_plugin(checksum SOURCES fixtures/checksum.c DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/checksum)
klein_add_plugin(wrong SOURCES fixtures/wrong.c DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/wrong)
klein_add_plugin(flawed SOURCES fixtures/flawed.c DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/flawed NO_MANIFEST)
include(fixtures/faulty.cmake)
add_subdirectory(frozen)

# The benchmark builds this itself; the target is here for the linter.
add_executable(kanban-by-hand EXCLUDE_FROM_ALL bench/kanban_by_hand.c)
target_link_libraries(kanban-by-hand PRIVATE m)

# The templates of `klein new-plugin`. Each is called my-plugin, and so has a folder of its own.
foreach(kind formalism composer measures solver study runner writer)
    klein_add_plugin(${kind}-template SOURCES ${PROJECT_SOURCE_DIR}/sdk/templates/${kind}/plugin.c
                     DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/templates/${kind})
    klein_strict(klein-plugin-${kind}-template)
endforeach()
