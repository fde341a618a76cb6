# One program for each folder of tests: build/tests/bin/FOLDER. It takes Criterion's --filter.
file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support OBJECT ${support_sources})
target_link_libraries(test_support PUBLIC common PkgConfig::CRITERION)
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               BIN_DIR="${PROJECT_BINARY_DIR}/bin")

foreach(folder common collectors planner cli server)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c)
  if(sources)
    add_executable(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE ${folder} test_support)
    add_dependencies(test_${folder} programs)
    set_target_properties(test_${folder} PROPERTIES OUTPUT_NAME ${folder}
                          RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  endif()
endforeach()

add_executable(test_canary canary/leak.c)
target_link_libraries(test_canary PRIVATE test_support)
set_target_properties(test_canary PROPERTIES OUTPUT_NAME canary
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
