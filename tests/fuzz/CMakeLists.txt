add_library(klein-fuzz-targets OBJECT targets.c attempts.c)
target_include_directories(klein-fuzz-targets PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(klein-fuzz-targets PUBLIC Klein::host ${CMAKE_DL_LIBS})

# Without KLEIN_FUZZ nothing links these: they meet the compiler and the linter.
add_library(klein-fuzzer OBJECT fuzzer.c mutate.c)
target_link_libraries(klein-fuzzer PUBLIC klein-fuzz-targets)

if(KLEIN_FUZZ)
    add_executable(klein-fuzz)
    set_target_properties(klein-fuzz PROPERTIES ENABLE_EXPORTS ON)
    target_link_libraries(klein-fuzz PRIVATE klein-fuzzer klein-fuzz-targets)
    target_link_options(klein-fuzz PRIVATE -fsanitize=fuzzer)

    # The host reads every manifest for each input, so the plugins that no reader needs are left unbuilt.
    file(GLOB needed LIST_DIRECTORIES ON RELATIVE ${PROJECT_SOURCE_DIR}/plugins
         ${PROJECT_SOURCE_DIR}/plugins/formalisms/* ${PROJECT_SOURCE_DIR}/plugins/measures/*
         ${PROJECT_SOURCE_DIR}/plugins/composers/* ${PROJECT_SOURCE_DIR}/plugins/studies/*)
    list(REMOVE_ITEM needed studies/comparison) # it starts processes
    list(TRANSFORM needed REPLACE ".*/" "")
    foreach(name IN LISTS needed ITEMS describe explore direct local json)
        add_dependencies(klein-fuzz klein-plugin-${name})
    endforeach()
endif()
