redo-ifchange greet
