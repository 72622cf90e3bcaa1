find_package(doctest REQUIRED)

add_executable(unit_tests
  main.cpp allocations.cpp c_interface.cpp cells.cpp solve.cpp threads.cpp trees.cpp)
target_compile_options(unit_tests PRIVATE -Wall -Wextra)
target_link_libraries(unit_tests PRIVATE smolcore::smolcore doctest::doctest Threads::Threads)

set_target_properties(unit_tests PROPERTIES UNITY_BUILD ON)
set_source_files_properties(main.cpp allocations.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

foreach(suite c_interface cells solve threads trees)
  add_test(NAME ${suite} COMMAND unit_tests --test-suite=${suite})
  set_tests_properties(${suite} PROPERTIES FAIL_REGULAR_EXPRESSION "test cases: +0 ")
endforeach()

# The vector loops that this processor would not choose.
foreach(isa baseline avx2)
  add_test(NAME solve_${isa} COMMAND unit_tests --test-suite=solve "--test-case=*given grid*")
  set_tests_properties(solve_${isa} PROPERTIES ENVIRONMENT SMOLCORE_SIMD=${isa})
endforeach()
