# The functions that declare Klein's targets.

# Gives a target the strict warnings.
function(klein_strict target)
    target_compile_options(${target} PRIVATE
        -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wformat=2 -Wundef -Wvla -Wcast-qual -Wwrite-strings
        -Wstrict-prototypes -Wmissing-prototypes $<$<BOOL:${KLEIN_WERROR}>:-Werror>)
endfunction()

# Installs a library or program, and names it Klein::NAME here and in the CMake package.
function(klein_export target name)
    get_target_property(type ${target} TYPE)
    if(type STREQUAL EXECUTABLE)
        add_executable(Klein::${name} ALIAS ${target})
    else()
        add_library(Klein::${name} ALIAS ${target})
    endif()
    set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} INSTALL_RPATH $ORIGIN/../lib)
    install(TARGETS ${target} EXPORT Klein RUNTIME DESTINATION bin LIBRARY DESTINATION lib INCLUDES DESTINATION include)
endfunction()

# klein_add_tool(NAME SOURCES files... [LIBRARIES libraries...])
#
# Builds and installs the program libexec/klein/klein-NAME. The target is klein-NAME, and Klein::NAME in the package.
function(klein_add_tool name)
    cmake_parse_arguments(PARSE_ARGV 1 tool "" "" "SOURCES;LIBRARIES")
    set(target klein-${name})
    add_executable(${target} ${tool_SOURCES})
    add_executable(Klein::${name} ALIAS ${target})
    set_target_properties(${target} PROPERTIES
        EXPORT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/klein INSTALL_RPATH $ORIGIN/../../lib)
    target_link_libraries(${target} PRIVATE ${tool_LIBRARIES})
    klein_strict(${target})
    install(TARGETS ${target} EXPORT Klein RUNTIME DESTINATION libexec/klein)
endfunction()
