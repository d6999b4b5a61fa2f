# A header that is itself built must be there before the compiler looks for it.
redo-ifchange name.h default.o.do
set -- "$1" main "$3"
. ./default.o.do
