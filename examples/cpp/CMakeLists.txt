cmake_minimum_required(VERSION 3.20)
project(can LANGUAGES CXX)

find_package(moea REQUIRED)

add_executable(can can.cpp)
target_compile_features(can PRIVATE cxx_std_17)
target_link_libraries(can PRIVATE moea::moea)
