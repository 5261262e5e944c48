# cmake -DINPUT=FILE -DOUTPUT=FILE.inc -P embed_words.cmake
# Writes a file as the items of an array of little-endian 64-bit words. MSVC limits a string to
# 64 kB, and single bytes take seconds to compile. The file's size must be a multiple of 8.
file(READ "${INPUT}" digits HEX)
string(REGEX REPLACE "(..)(..)(..)(..)(..)(..)(..)(..)" "0x\\8\\7\\6\\5\\4\\3\\2\\1,\n" words "${digits}")
file(WRITE "${OUTPUT}" "${words}")
