#!/bin/sh
# objcache.sh FOLDER COMPILER ARGUMENT...
# Verilator's OBJCACHE for the tests. Its own runtime is most of a small core's build and is the same each time,
# so FOLDER keeps it, by its command line. All else is compiled as usual.
set -eu
folder=$1
shift
for source; do :; done
case $source in */include/verilated*.cpp) ;; *) exec "$@" ;; esac
object=$(basename "$source" .cpp).o
kept=$folder/$(echo "$@" | sha256sum | cut -c-32).o
[ ! -e "$kept" ] || exec cp "$kept" "$object"
"$@"
cp "$object" "$kept.$$"
mv "$kept.$$" "$kept" # whole or not at all, since another worker may be looking
