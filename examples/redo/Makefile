# Under `make -j4`, redo takes its jobs from make.
.PHONY: all
all:
	+cairn redo
