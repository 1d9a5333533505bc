# The Python extensions, on the stable ABI where scikit-build-core asks for it.
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
if(SKBUILD_SABI_COMPONENT)
  set(abi USE_SABI 3.11)
endif()

file(GLOB cython_parts CONFIGURE_DEPENDS moea_c/*.pxd moea_c/*.pxi)
add_custom_command(OUTPUT _core.c
  COMMAND Python::Interpreter -m cython -3 -I ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/moea_c/_core.pyx -o _core.c
  DEPENDS moea_c/_core.pyx ${cython_parts} VERBATIM)

add_library(moea_problems STATIC)
moea_add_sources(moea_problems problems)
target_link_libraries(moea_problems PUBLIC moea)

python_add_library(_core MODULE ${abi} WITH_SOABI ${PROJECT_BINARY_DIR}/_core.c)
set_target_properties(_core PROPERTIES C_STANDARD 11 C_VISIBILITY_PRESET hidden)
target_include_directories(_core PRIVATE src)
target_link_libraries(_core PRIVATE moea_problems)
install(TARGETS _core DESTINATION moea_c)
