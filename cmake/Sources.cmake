# How the core is compiled: the flags that keep results the same everywhere, and one build per vector level.
include(CheckCCompilerFlag)
include(CheckCSourceCompiles)

# False for a universal macOS build too, where one of the architectures fails.
check_c_source_compiles("
#if !(defined(__x86_64__) || defined(_M_X64)) || defined(_M_ARM64EC) || (defined(_MSC_VER) && defined(__clang__))
#error
#endif
int main(void) { return 0; }" MOEA_X86_LEVELS)

# A host's flags reach us through add_subdirectory. Ours come after them, and undo its fast math.
if(MSVC)
  set(moea_exact_flags /fp:precise)
  set(moea_flags /W3 /D_CRT_SECURE_NO_WARNINGS)
  set(moea_avx2_flags /arch:AVX2)
  set(moea_avx512_flags /arch:AVX512)
else()
  # Clang warns if -fno-fast-math has to undo contraction too. SHELL keeps CMake from dropping the flag's second use.
  set(moea_exact_flags "SHELL:-ffp-contract=off -fno-fast-math")
  # Linked with fast math, a shared library makes every program that loads it flush to zero. Only a level undoes -Ofast.
  set(moea_exact_link_flags -fno-fast-math -fno-unsafe-math-optimizations -O3)
  # No fused multiply-add, which would round differently by level. The other two only allow vectorising.
  set(moea_flags -ffp-contract=off -fno-math-errno -fno-trapping-math -Wall -Wextra -Wpedantic -Wshadow)
  set(moea_avx2_flags -mavx2 -mbmi -mbmi2 -mpopcnt)
  set(moea_avx512_flags ${moea_avx2_flags} -mavx512f -mavx512bw -mavx512dq -mavx512vl -mprefer-vector-width=512)
  # On Skylake and its kin, a loop slows by up to 15% if a jump happens to cross a 32-byte boundary.
  set(padding -mbranches-within-32B-boundaries)
  if(CMAKE_C_COMPILER_ID STREQUAL GNU)
    set(padding -Wa,${padding})
  endif()
  check_c_compiler_flag(${padding} MOEA_PADS_JUMPS)
  if(MOEA_X86_LEVELS AND MOEA_PADS_JUMPS)
    list(APPEND moea_flags ${padding})
  endif()
  # Otherwise GCC clears and copies short arrays by `rep`, which is slow to start, or 16 bytes at a time, and a wider
  # load then waits for those stores.
  check_c_compiler_flag(-mmove-max=256 MOEA_HAS_MOVE_MAX)
  if(MOEA_HAS_MOVE_MAX)
    list(APPEND moea_flags -mstringop-strategy=libcall)
    list(APPEND moea_avx2_flags -mmove-max=256 -mstore-max=256)
    list(APPEND moea_avx512_flags -mmove-max=512 -mstore-max=512)
  endif()
  if(MINGW AND CMAKE_C_COMPILER_ID STREQUAL GNU)
    # GCC spills vectors with aligned moves to a Windows stack that it cannot align (GCC bug 54412).
    list(APPEND moea_avx2_flags -Wa,-muse-unaligned-vector-move)
    list(APPEND moea_avx512_flags -Wa,-muse-unaligned-vector-move)
  endif()
endif()
if(MOEA_WERROR)
  list(APPEND moea_flags $<IF:$<BOOL:${MSVC}>,/WX,-Werror>)
endif()

function(moea_undo_fast_math target)
  target_compile_options(${target} PRIVATE ${moea_exact_flags})
  target_link_options(${target} PRIVATE ${moea_exact_link_flags})
endfunction()

function(moea_configure target)
  moea_undo_fast_math(${target})
  set_target_properties(${target} PROPERTIES
    C_STANDARD 11 C_STANDARD_REQUIRED ON C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE ${moea_SOURCE_DIR}/src ${moea_SOURCE_DIR}/src/include)
  target_compile_options(${target} PRIVATE ${moea_flags})
  target_compile_definitions(${target} PRIVATE
    $<$<BOOL:${MOEA_X86_LEVELS}>:MOEA_X86_LEVELS> $<$<BOOL:${MOEA_ASSERTIONS}>:MOEA_ASSERTIONS>
    $<$<OR:$<BOOL:${BUILD_SHARED_LIBS}>,$<BOOL:${moea_is_wheel}>>:MOEA_BUILDING_SHARED>)
endfunction()

# Adds every source of the given folders of src/, and their *.simd.c again for each higher vector level.
function(moea_add_sources target)
  list(TRANSFORM ARGN REPLACE "(.+)" "${moea_SOURCE_DIR}/src/\\1/*.c" OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
  target_sources(${target} PRIVATE ${sources})
  moea_configure(${target})
  if(MOEA_X86_LEVELS)
    list(FILTER sources INCLUDE REGEX "\\.simd\\.c$")
    foreach(level avx2 avx512)
      add_library(${target}_${level} OBJECT ${sources})
      moea_configure(${target}_${level})
      target_compile_options(${target}_${level} PRIVATE ${moea_${level}_flags})
      target_compile_definitions(${target}_${level} PRIVATE MOEA_SIMD_SUFFIX=${level})
      target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_${level}>)
    endforeach()
  endif()
endfunction()
