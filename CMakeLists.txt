# Plain CMake builds and installs the C library. Under scikit-build-core it also builds the Python extension.
cmake_minimum_required(VERSION 3.20...3.30)

file(STRINGS src/include/moea.h version_line REGEX "#define MOEA_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" moea_version "${version_line}")
project(moea VERSION ${moea_version} DESCRIPTION "Multi-objective evolutionary optimisation" LANGUAGES C)

option(MOEA_WERROR "Treat compiler warnings as errors" OFF)
option(MOEA_ASSERTIONS "Check internal invariants, and abort if one fails" OFF)
option(MOEA_TESTS "Build the C tests" OFF)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

include(cmake/Sources.cmake)

add_library(moea)
add_library(moea::moea ALIAS moea)
moea_add_sources(moea base pareto variation linear cluster local model population algorithms engine record study storage calls)
target_include_directories(moea PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src/include>)
set_target_properties(moea PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 2)
if(UNIX)
  target_link_libraries(moea PRIVATE m)
endif()

include(cmake/Install.cmake)
if(SKBUILD AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  include(cmake/Extension.cmake)
endif()
if(MOEA_TESTS)
  enable_testing()
  add_subdirectory(tests/c)
endif()
