# Sets `variable` to the file as the inside of a C string, and configures again when the file changes.
function(file_as_c_string path variable)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  file(READ ${path} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  set(${variable} "${bytes}" PARENT_SCOPE)
endfunction()

# The migrations in schema/ are built into the server, as the table that store/schema.h declares.
file(GLOB migration_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/schema/*.sql)
set(migration_rows "")
foreach(path ${migration_files})
  get_filename_component(name ${path} NAME)
  file_as_c_string(${path} bytes)
  string(APPEND migration_rows "    {\"${name}\", \"${bytes}\"},\n")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/migrations.c @ONLY CONTENT
"#include \"server/store/schema.h\"
const Migration migrations[] = {
@migration_rows@};
const size_t migration_count = sizeof migrations / sizeof *migrations;
")

file_as_c_string(${PROJECT_SOURCE_DIR}/docs/openapi.yaml bytes)
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/openapi_yaml.c @ONLY CONTENT
"#include \"server/openapi.h\"
const char openapi_yaml[] = \"@bytes@\";
")

folder_library(server planner collectors PkgConfig::EVENT PkgConfig::PQ PkgConfig::CRYPTO)
target_sources(server PRIVATE ${PROJECT_BINARY_DIR}/migrations.c ${PROJECT_BINARY_DIR}/openapi_yaml.c)

add_executable(headroomd server/main.c)
target_link_libraries(headroomd PRIVATE server)
