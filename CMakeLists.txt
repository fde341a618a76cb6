cmake_minimum_required(VERSION 3.20)
project(headroom VERSION 0.1.0 LANGUAGES C)

option(HEADROOM_TESTS "Build the tests, if Criterion is installed" ON)
option(HEADROOM_STRICT "Treat warnings as errors" OFF)
option(HEADROOM_SANITIZE "Build with ASan and UBSan" OFF)
option(HEADROOM_THREADS "Build with ThreadSanitizer" OFF)
option(HEADROOM_FUZZ "Build the libFuzzer program, with clang; see scripts/fuzz" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Optimised unless told otherwise" FORCE)
endif()
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

include_directories(${PROJECT_SOURCE_DIR})
add_compile_definitions(_GNU_SOURCE HEADROOM_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wformat=2 -Wno-format-nonliteral
                    -Wstrict-prototypes -Wmissing-prototypes -Wvla -Wundef
                    -fstack-protector-strong)
add_link_options(LINKER:-z,relro,-z,now)
if(HEADROOM_STRICT)
  add_compile_options(-Werror)
endif()
if(HEADROOM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -O1 -g1)
  add_link_options(-fsanitize=address,undefined)
elseif(HEADROOM_THREADS)
  add_compile_options(-fsanitize=thread)
  add_link_options(-fsanitize=thread)
endif()
if(HEADROOM_FUZZ)
  # clang 14 objects to NULL + 0, which is the end of every empty array here.
  add_compile_options(-fsanitize=fuzzer-no-link -fno-sanitize=pointer-overflow)
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(CURL REQUIRED IMPORTED_TARGET libcurl)
pkg_check_modules(GSL REQUIRED IMPORTED_TARGET gsl)
pkg_check_modules(EVENT REQUIRED IMPORTED_TARGET libevent libevent_pthreads libevent_openssl libssl)
pkg_check_modules(PQ REQUIRED IMPORTED_TARGET libpq)
pkg_check_modules(CRYPTO REQUIRED IMPORTED_TARGET libcrypto)
pkg_check_modules(LIBVIRT REQUIRED libvirt) # only its headers: the agent loads it when it must
pkg_check_modules(NBD REQUIRED IMPORTED_TARGET libnbd)
pkg_check_modules(NBDKIT REQUIRED nbdkit)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
find_library(GLPK_LIBRARY glpk REQUIRED)
find_library(SVM_LIBRARY svm REQUIRED)

# The part of the planner that runs in agents too, which link no solver.
file(GLOB triage_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/planner/control/triage/*.c
     ${PROJECT_SOURCE_DIR}/planner/control/futility.c)
add_library(triage STATIC ${triage_sources})
target_link_libraries(triage PUBLIC common)

# Each source folder is one library, and links only the folders that it may use.
function(folder_library folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.c)
  list(FILTER sources EXCLUDE REGEX "/(main\\.c|actuators/gate/[a-z_]+\\.c)$")
  list(REMOVE_ITEM sources ${triage_sources})
  add_library(${folder} STATIC ${sources})
  target_link_libraries(${folder} PUBLIC ${ARGN})
endfunction()

folder_library(common PkgConfig::JANSSON PkgConfig::YAML PkgConfig::CURL PkgConfig::ZLIB
               Threads::Threads m ${CMAKE_DL_LIBS})
target_include_directories(common SYSTEM PUBLIC ${LIBVIRT_INCLUDE_DIRS})
folder_library(planner triage PkgConfig::GSL ${GLPK_LIBRARY} ${SVM_LIBRARY})
folder_library(collectors common)
folder_library(actuators common)
folder_library(agent collectors actuators triage PkgConfig::CRYPTO)
folder_library(cli planner collectors)

add_executable(headroom cli/main.c)
target_link_libraries(headroom PRIVATE cli)

add_executable(headroom-agent agent/main.c)
target_link_libraries(headroom-agent PRIVATE agent)
if(HEADROOM_SANITIZE)
  # ASan looks for the XDR functions only at start, which is before libvirt brings them.
  target_link_options(headroom-agent PRIVATE LINKER:--no-as-needed,-l:libtirpc.so.3)
endif()

include(server/server.cmake)
include(actuators/gate/gate.cmake)

add_executable(generate-history examples/generate_history.c)
target_link_libraries(generate-history PRIVATE common)
set_target_properties(generate-history PROPERTIES RUNTIME_OUTPUT_DIRECTORY examples)

include(packaging/install.cmake)
add_custom_target(programs)
add_dependencies(programs headroom headroomd headroom-agent plugins manuals generate-history)

pkg_check_modules(CRITERION IMPORTED_TARGET criterion)
if(HEADROOM_TESTS AND CRITERION_FOUND)
  add_subdirectory(tests)
endif()
