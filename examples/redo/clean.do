rm -f greet main.o greeting.o name.h
