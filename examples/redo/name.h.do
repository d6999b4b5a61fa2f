redo-ifchange name.txt
echo "#define NAME \"$(cat name.txt)\""
