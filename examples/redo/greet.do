redo-ifchange main.o greeting.o
${CC:-cc} -o "$3" main.o greeting.o
