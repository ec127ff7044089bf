# Owns one QEMU and its folder, and leaves neither behind. Arguments: FOLDER PROGRAM ARGUMENT...
# Standard input is a pipe from the JVM, so it ends when the JVM does, however that comes about.
# The exit status is QEMU's.
trap '' HUP INT QUIT PIPE TERM
folder=$1
shift
mkdir -m 700 -- "$folder" || exit
echo "renga-guard: ready"
status=0
if read -r _; then
  exec 3<&0 </dev/null
  "$@" 3<&- &
  qemu=$!
  { read -r _ <&3; kill -KILL "$qemu"; } >/dev/null 2>&1 &
  watcher=$!
  echo "renga-guard: $qemu"
  wait "$qemu" 2>/dev/null
  status=$?
  kill -KILL "$watcher" 2>/dev/null
  wait "$watcher" 2>/dev/null
fi
rm -rf -- "$folder"
exit "$status"
