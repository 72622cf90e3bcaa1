# With CMAKE_UNITY_BUILD each folder compiles as one file, which makes instrumented builds several
# times as quick. Files stay apart if they have their own flags or macros, or share a private name.

foreach(source ${sources})
  if(source MATCHES "(_avx[0-9]+|dense_lu|automatic/discrete|geometric_tables|log_spline)\\.cpp$")
    continue()
  endif()
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()
set_target_properties(smolcore_objects PROPERTIES UNITY_BUILD_MODE GROUP)
