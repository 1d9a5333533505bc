# Takes an installed library, or else builds one along with the program, from a copy of its source.
cmake_minimum_required(VERSION 3.20)
project(oven LANGUAGES C)

find_package(moea QUIET)
if(NOT moea_FOUND)
  add_subdirectory(../.. moea)
endif()

add_executable(oven oven.c)
target_link_libraries(oven PRIVATE moea::moea)
