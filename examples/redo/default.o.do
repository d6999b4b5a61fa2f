# The compiler lists the headers that it read, and they become needs of the object.
redo-ifchange "$2.c"
${CC:-cc} -MMD -MT object -MF "$3.d" -c -o "$3" "$2.c"
headers=$(sed 's/^object://; s/\\$//' "$3.d")
rm "$3.d"
redo-ifchange $headers
