# The function that builds a plugin, for Klein's own and for those that use find_package(Klein).

# klein_add_plugin(NAME SOURCES files... [LIBRARIES libraries...] [DIRECTORY folder] [DESTINATION folder] [NO_MANIFEST])
#
# Builds NAME.so and its manifest NAME.plugin in DIRECTORY, by default the current build folder. With DESTINATION,
# `cmake --install` puts both there. The target is klein-plugin-NAME.
function(klein_add_plugin name)
    cmake_parse_arguments(PARSE_ARGV 1 plugin NO_MANIFEST "DIRECTORY;DESTINATION" "SOURCES;LIBRARIES")
    if(plugin_UNPARSED_ARGUMENTS OR NOT plugin_SOURCES)
        message(FATAL_ERROR "klein_add_plugin takes a name, then SOURCES and the files")
    endif()
    if(NOT plugin_DIRECTORY)
        set(plugin_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    endif()
    get_filename_component(folder ${plugin_DIRECTORY} ABSOLUTE BASE_DIR ${CMAKE_CURRENT_BINARY_DIR})
    set(target klein-plugin-${name})
    add_library(${target} MODULE ${plugin_SOURCES})
    set_target_properties(${target} PROPERTIES
        PREFIX "" OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${folder}
        C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden)
    target_link_libraries(${target} PRIVATE Klein::sdk ${plugin_LIBRARIES})

    # A missing symbol is found at loading and not in the middle of a run, and threads never outlive their code.
    target_link_options(${target} PRIVATE LINKER:-z,now LINKER:-z,nodelete)
    if(plugin_DESTINATION)
        install(TARGETS ${target} LIBRARY DESTINATION ${plugin_DESTINATION})
    endif()
    if(plugin_NO_MANIFEST)
        return()
    endif()
    add_custom_command(TARGET ${target} POST_BUILD
        COMMAND Klein::manifest $<TARGET_FILE:${target}> ${folder}/${name}.plugin
        BYPRODUCTS ${folder}/${name}.plugin
        VERBATIM)
    if(plugin_DESTINATION)
        install(FILES ${folder}/${name}.plugin DESTINATION ${plugin_DESTINATION})
    endif()
endfunction()
