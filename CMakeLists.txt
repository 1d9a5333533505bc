# Plain CMake builds and installs the C library. Under scikit-build-core it also builds the Python extension.
cmake_minimum_required(VERSION 3.20...3.30)

file(STRINGS src/include/moea.h version_line REGEX "#define MOEA_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" moea_version "${version_line}")
project(moea VERSION ${moea_version} DESCRIPTION "Multi-objective evolutionary optimisation" LANGUAGES C)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" moea_is_top_level)
set(moea_is_wheel OFF)
if(SKBUILD AND moea_is_top_level)
  set(moea_is_wheel ON)
endif()

option(MOEA_WERROR "Treat compiler warnings as errors" OFF)
option(MOEA_ASSERTIONS "Check internal invariants, and abort if one fails" OFF)
option(MOEA_TESTS "Build the C tests" OFF)
option(MOEA_INSTALL "Install the library, its headers and its package files" ${moea_is_top_level})

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  if(moea_is_top_level)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  else() # The build type is the host's, but these flags stay in our folder. A level that the host has set comes later.
    string(PREPEND CMAKE_C_FLAGS "${CMAKE_C_FLAGS_RELEASE} ")
  endif()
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

set(moea_FORTRAN_SOURCE ${PROJECT_SOURCE_DIR}/src/include/moea.f90 CACHE INTERNAL "")

if(MOEA_INSTALL)
  include(cmake/Install.cmake)
endif()
if(moea_is_wheel)
  include(cmake/Extension.cmake)
endif()
if(MOEA_TESTS)
  enable_testing()
  add_subdirectory(tests/c)
endif()
