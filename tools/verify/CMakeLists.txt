klein_add_tool(verify
    SOURCES callbacks.c descriptor.c experiments.c files.c harness.c judge.c main.c malformed.c problems.c samples.c
            session.c solvers.c watch.c writers.c
    LIBRARIES Klein::host ${CMAKE_DL_LIBS})

# The verifier has the host load this in place of the plugin under test.
klein_add_plugin(blank SOURCES blank.c DIRECTORY ${PROJECT_BINARY_DIR}/libexec/klein/verify NO_MANIFEST)
klein_strict(klein-plugin-blank)
add_dependencies(klein-verify klein-plugin-blank)
install(TARGETS klein-plugin-blank LIBRARY DESTINATION libexec/klein/verify)
