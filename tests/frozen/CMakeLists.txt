# Builds each release's plugins and embedding program twice: against its own headers, as its users' binaries were, and
# against the present ones, as their sources will be. Both run on the present libraries.
function(use_headers target headers)
    target_include_directories(${target} PRIVATE ${headers})
    target_compile_options(${target} PRIVATE -Werror=implicit-function-declaration -Werror=incompatible-pointer-types)
    target_link_libraries(${target} PRIVATE $<TARGET_FILE:klein-sdk> m) # by file, which brings no headers
    target_link_options(${target} PRIVATE LINKER:--no-undefined LINKER:-rpath,${PROJECT_BINARY_DIR}/lib)
    add_dependencies(${target} klein-sdk klein-host)
endfunction()

function(build_release release way headers)
    set(folder ${CMAKE_CURRENT_BINARY_DIR}/${release}/${way})
    foreach(kind formalism composer measures solver study runner writer)
        set(target frozen-${release}-${way}-${kind})
        add_library(${target} MODULE ${release}/code/${kind}.c)
        set_target_properties(${target} PROPERTIES PREFIX "" OUTPUT_NAME old-${kind} LIBRARY_OUTPUT_DIRECTORY ${folder})
        use_headers(${target} "${headers}")
    endforeach()
    set(target frozen-${release}-${way}-embed)
    add_executable(${target} ${release}/code/embed.c)
    set_target_properties(${target} PROPERTIES OUTPUT_NAME embed RUNTIME_OUTPUT_DIRECTORY ${folder})
    target_link_libraries(${target} PRIVATE $<TARGET_FILE:klein-host>)
    use_headers(${target} "${headers}")
endfunction()

foreach(release 0.1)
    build_release(${release} binary ${CMAKE_CURRENT_SOURCE_DIR}/${release}/include)
    build_release(${release} source "${PROJECT_SOURCE_DIR}/sdk/include;${PROJECT_SOURCE_DIR}/host/include")
endforeach()
