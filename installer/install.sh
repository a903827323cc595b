#!/bin/sh
# Installs neurotic-like for this user; no root is needed. With --uninstall, removes the program,
# and leaves your recordings, marks and settings.
set -eu
here=$(cd "$(dirname "$0")" && pwd -P)
share=${XDG_DATA_HOME:-$HOME/.local/share}
app=$HOME/.local/opt/neurotic-like
link=$HOME/.local/bin/neurotic-like
entry=$share/applications/neurotic-like.desktop
icon=$share/icons/hicolor/256x256/apps/neurotic-like.png

case ${1:-} in
  "") ;;
  --uninstall)
    [ "$(readlink "$link")" != "$app/neurotic-like" ] || rm "$link"
    rm -rf "$app" "$entry" "$icon"
    echo "neurotic-like is removed. Your files and settings are still there."
    exit ;;
  *) echo "usage: install.sh [--uninstall]" >&2; exit 2 ;;
esac

mkdir -p "$(dirname "$app")" "$(dirname "$link")" "$(dirname "$entry")" "$(dirname "$icon")"
rm -rf "$app.new"
cp -RP "$here" "$app.new"
rm -rf "$app"
mv "$app.new" "$app"
if [ -e "$link" ] && [ ! -L "$link" ]; then
  echo "$link is another program, and stays. Start this one as $app/neurotic-like."
else
  ln -sf "$app/neurotic-like" "$link"
fi
cp "$app/icon.png" "$icon"
quoted=$(printf '%s' "$app/neurotic-like" | sed 's/\\/\\\\\\\\/g; s/["`$]/\\\\&/g; s/%/%%/g')
{ grep -v '^Exec=' "$app/neurotic-like.desktop"; printf 'Exec="%s" %%f\n' "$quoted"; } >"$entry"
echo "neurotic-like is in your applications menu. To remove it: $app/install.sh --uninstall"
