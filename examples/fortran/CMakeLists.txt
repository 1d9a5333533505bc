cmake_minimum_required(VERSION 3.20)
project(beam LANGUAGES Fortran)

find_package(moea REQUIRED)

add_executable(beam beam.f90 ${moea_FORTRAN_SOURCE})
target_link_libraries(beam PRIVATE moea::moea)
