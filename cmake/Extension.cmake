# What the wheel adds: the Python extension, on the stable ABI where scikit-build-core asks for it, and a shared library.
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
if(SKBUILD_SABI_COMPONENT)
  set(abi USE_SABI 3.11)
endif()

# A line of Cython for each constant that moea.pxd declares.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS moea_c/moea.pxd)
file(READ moea_c/moea.pxd declarations)
string(REGEX MATCHALL "MOEA_[A-Z0-9_]+" constants "${declarations}")
list(TRANSFORM constants REPLACE "MOEA_(.+)" "constants.\\1 = c.MOEA_\\1\n")
list(JOIN constants "" constants)
file(CONFIGURE OUTPUT constants.pxi CONTENT "${constants}")

file(GLOB cython_parts CONFIGURE_DEPENDS moea_c/*.pxd moea_c/_native/*.pxi)
add_custom_command(OUTPUT core.c
  COMMAND Python::Interpreter -m cython -3 -I ${PROJECT_SOURCE_DIR} -I ${PROJECT_BINARY_DIR}
    ${PROJECT_SOURCE_DIR}/moea_c/_native/core.pyx -o core.c
  DEPENDS moea_c/_native/core.pyx ${cython_parts} VERBATIM)

add_library(moea_problems STATIC)
moea_add_sources(moea_problems problems)
target_link_libraries(moea_problems PUBLIC moea)

python_add_library(core MODULE ${abi} WITH_SOABI ${PROJECT_BINARY_DIR}/core.c)
set_target_properties(core PROPERTIES C_STANDARD 11 C_VISIBILITY_PRESET hidden)
moea_undo_fast_math(core)
target_include_directories(core PRIVATE src)
target_link_libraries(core PRIVATE moea_problems)
install(TARGETS core DESTINATION moea_c/_native)
if(CMAKE_SYSTEM_NAME STREQUAL Linux) # or another copy of the library in the process could take over the extension's calls
  target_link_options(core PRIVATE LINKER:--exclude-libs,ALL)
endif()

# Made of the static library's objects. It has a name of its own, so that -lmoea needs nothing at run time.
add_library(moea_shared SHARED $<TARGET_OBJECTS:moea>)
if(MOEA_X86_LEVELS)
  target_sources(moea_shared PRIVATE $<TARGET_OBJECTS:moea_avx2> $<TARGET_OBJECTS:moea_avx512>)
endif()
set_target_properties(moea_shared PROPERTIES PREFIX lib LINKER_LANGUAGE C)
moea_undo_fast_math(moea_shared)
target_link_libraries(moea_shared PRIVATE $<$<BOOL:${UNIX}>:m>)
add_dependencies(moea_shared moea)
add_dependencies(core moea_shared) # a build of that target alone must leave all that is installed
install(TARGETS moea_shared LIBRARY DESTINATION moea_c/lib RUNTIME DESTINATION moea_c/lib ARCHIVE DESTINATION moea_c/lib)
