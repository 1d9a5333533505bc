cmake_minimum_required(VERSION 3.20)
project(cantilever LANGUAGES C)

find_package(moea REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)

add_executable(cantilever cantilever.c)
target_link_libraries(cantilever PRIVATE moea::moea MPI::MPI_C)
