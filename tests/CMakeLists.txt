# One program for each folder of tests: build/tests/bin/FOLDER. It takes Criterion's --filter.
file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
# Tests leave the trailing fields of a structure out, as zero.
add_compile_options(-Wno-missing-field-initializers)
add_library(test_support OBJECT ${support_sources})
target_link_libraries(test_support PUBLIC common PkgConfig::CRITERION)
# nbdkit itself has no sanitizer, so the one that our plugins are built with is preloaded.
set(runtime "")
if(HEADROOM_SANITIZE)
  execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so OUTPUT_VARIABLE runtime
                  OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
target_compile_definitions(test_support PUBLIC SANITIZER_RUNTIME="${runtime}")
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               BIN_DIR="${PROJECT_BINARY_DIR}/bin")

# The load generator runs inside a guest, with no libraries, and so with no sanitizer.
add_executable(guest-load rig/guest/load.c)
set_target_properties(guest-load PROPERTIES COMPILE_OPTIONS "-Wall;-Wextra" LINK_OPTIONS -static
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

# Real servers, agents, cgroups and guests.
file(GLOB rig_sources CONFIGURE_DEPENDS rig/*.c)
add_library(test_rig STATIC ${rig_sources})
target_link_libraries(test_rig PUBLIC server test_support)
add_dependencies(test_rig guest-load)

function(test_program folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c)
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE ${ARGN} test_support)
  set_target_properties(test_${folder} PROPERTIES OUTPUT_NAME ${folder}
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
endfunction()

foreach(folder common collectors actuators planner cli agent)
  test_program(${folder} ${folder})
  add_dependencies(test_${folder} programs)
endforeach()
# bench holds the measurements of `scripts/bench hosts`, `gate`, `control` and `plan`; no test runs it.
foreach(folder server hosts bench)
  test_program(${folder} test_rig)
  add_dependencies(test_${folder} programs)
endforeach()
target_link_libraries(test_common PRIVATE manual)
target_link_libraries(test_bench PRIVATE gate)
target_sources(test_bench PRIVATE planner/control/trial.c planner/fixture.c)
test_program(gate gate testdisk)
add_dependencies(test_gate plugins)

# The same targets run under libFuzzer, and as quick property tests.
file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/targets/*.c)
add_library(fuzz_targets STATIC ${fuzz_sources})
target_link_libraries(fuzz_targets PUBLIC server agent gate)
add_executable(test_fuzz fuzz/properties.c)
target_link_libraries(test_fuzz PRIVATE fuzz_targets test_support)
set_target_properties(test_fuzz PROPERTIES OUTPUT_NAME fuzz
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
add_library(fuzz_entry OBJECT fuzz/libfuzzer.c)
target_link_libraries(fuzz_entry PUBLIC fuzz_targets)
if(HEADROOM_FUZZ)
  add_executable(fuzzer)
  target_link_libraries(fuzzer PRIVATE fuzz_entry -fsanitize=fuzzer)
  set_target_properties(fuzzer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
endif()

add_executable(test_canary canary/leak.c)
target_link_libraries(test_canary PRIVATE test_support)
set_target_properties(test_canary PROPERTIES OUTPUT_NAME canary
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
