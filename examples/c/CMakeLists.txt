# Builds the library along with the program, from a copy of its source.
cmake_minimum_required(VERSION 3.20)
project(oven LANGUAGES C)

add_subdirectory(../.. moea EXCLUDE_FROM_ALL)

add_executable(oven oven.c)
target_link_libraries(oven PRIVATE moea::moea)
