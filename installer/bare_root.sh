#!/usr/bin/env bash
# Tries the Linux archive in a new, minimal Debian that has no Python and no desktop libraries:
# installs it as an ordinary user, runs the smoke test, and opens a real window under Xvfb.
#
#   sudo installer/bare_root.sh ARCHIVE ROOT [SHARED_DATA]
#
# Needs debootstrap, xvfb, xdotool and imagemagick. Pictures are left in ROOT/home/user/trial.
set -euo pipefail
archive=$(realpath "$1") root=$(realpath -m "$2") data=${3:+$(realpath "$3")}
here=$(dirname "$(realpath "$0")")
trial=$root/home/user/trial

[ -e "$root/bin/sh" ] || debootstrap --variant=minbase bookworm "$root" >/dev/null
if compgen -G "$root/usr/bin/python*" >/dev/null; then echo "$root has a Python" >&2; exit 1; fi
grep -q '^user:' "$root/etc/passwd" || chroot "$root" useradd -m user
rm -rf "$trial" "$root/home/user/neurotic-like"
tar -xzf "$archive" -C "$root/home/user"

# Runs a command there as that user. Its mounts end with it.
cat >"$root/enter" <<'END'
#!/bin/sh
root=$(dirname "$0")
chown -R 1000:1000 "$root/home/user"
exec unshare --mount sh -c '
  root=$1; shift
  mkdir -p "$root/tmp/.X11-unix"
  for place in proc dev tmp/.X11-unix; do mount --rbind "/$place" "$root/$place"; done
  exec chroot --userspec=1000:1000 "$root" env -i -C "/home/user/${FOLDER:-}" HOME=/home/user \
    PATH=/home/user/.local/bin:/usr/bin:/bin LANG=C.UTF-8 DISPLAY="$DISPLAY" \
    NEUROTIC_LIKE_HOME="${NEUROTIC_LIKE_HOME#"$root"}" "$@"' sh "$root" "$@"
END
chmod +x "$root/enter"

Xvfb -noreset -displayfd 3 -screen 0 1366x768x24 -nolisten tcp 3>"$root/display" 2>/dev/null &
trap 'kill $(jobs -p) 2>/dev/null' EXIT
until [ -s "$root/display" ]; do sleep 0.1; done
export DISPLAY=:$(cat "$root/display")
rm "$root/display"

"$root/enter" neurotic-like/install.sh
export FOLDER=trial
python3 "$here/smoke.py" --work "$trial" ${data:+--data "$data"} -- "$root/enter" neurotic-like

# xdotool's own search misses a title that is not ASCII.
is_up() {
  local titles
  titles=$(xdotool search --onlyvisible --classname . getwindowname %@ 2>/dev/null) || true
  grep -q "$1" <<<"$titles"
}

# Gives the seconds until a window with that title is on the screen, and takes its picture.
show() {
  local title=$1 picture=$2 start=$EPOCHREALTIME
  shift 2
  "$root/enter" neurotic-like "$@" &
  for _ in {1..1200}; do
    is_up "$title" && break
    kill -0 $!
    sleep 0.05
  done
  is_up "$title" || { echo "No window of $picture came up." >&2; exit 1; }
  awk "BEGIN { printf \"%6.2f s  until the window $picture\n\", $EPOCHREALTIME - $start }"
  sleep 4
  import -window root "$trial/window-$picture.png"
  kill $!
  wait $! || true
}
show '^neurotic-like$' launcher
show 'slug' demo demo/demo.yml "Synthetic sea slug"
[ -z "$data" ] || show 'example dataset' aplysia data/neurotic/aplysia/metadata.yml
"$root/enter" ../.local/opt/neurotic-like/install.sh --uninstall
[ ! -e "$root/home/user/.local/opt/neurotic-like" ] && [ -d "$root/home/user/.config/neurotic-like" ]
