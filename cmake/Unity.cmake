# Each folder compiles as one file, which takes a third of the time. So the private names of a
# folder must all differ. Files with their own flags or macros stay apart.

foreach(source ${sources})
  if(source MATCHES "(_avx[0-9]+|dense_lu|loops)\\.cpp$")
    continue()
  endif()
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()
set_target_properties(smolcore_objects PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
