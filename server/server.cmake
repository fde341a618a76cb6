# The migrations in schema/ are built into the server, as the table that store/schema.h declares.
file(GLOB migration_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/schema/*.sql)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${migration_files})
set(migration_rows "")
foreach(path ${migration_files})
  get_filename_component(name ${path} NAME)
  file(READ ${path} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND migration_rows "    {\"${name}\", \"${bytes}\"},\n")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/migrations.c @ONLY CONTENT
"#include \"server/store/schema.h\"
const Migration migrations[] = {
@migration_rows@};
const size_t migration_count = sizeof migrations / sizeof *migrations;
")

folder_library(server planner collectors PkgConfig::EVENT PkgConfig::PQ PkgConfig::CRYPTO)
target_sources(server PRIVATE ${PROJECT_BINARY_DIR}/migrations.c)

add_executable(headroomd server/main.c)
target_link_libraries(headroomd PRIVATE server)
