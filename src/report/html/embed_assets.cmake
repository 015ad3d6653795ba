# Writes OUTPUT, which defines the page's style and script as the text of FILES.
foreach(file IN LISTS FILES)
  file(READ "${file}" text)
  if(file MATCHES "\\.css$")
    string(APPEND style "${text}")
  else()
    string(APPEND script "${text}")
  endif()
endforeach()

file(WRITE "${OUTPUT}" "#include \"report/generated.h\"

const char* const rivio::kPageStyle = R\"asset(${style})asset\";
const char* const rivio::kPageScript = R\"asset(${script})asset\";
")
