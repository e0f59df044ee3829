#!/bin/sh
# Sees to the system libraries that WeasyPrint needs: installs them if that takes no password, else prints the command.
python=$1
loads() { "$python" -c "import weasyprint" >/dev/null 2>&1; }
has() { command -v "$1" >/dev/null 2>&1; }
loads && exit 0

if has brew; then install="brew install pango"
elif has apt-get; then install="apt-get update -qq && apt-get install -y -qq libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
elif has dnf; then install="dnf install -y pango"
elif has pacman; then install="pacman -S --noconfirm pango"
elif has apk; then install="apk add pango font-dejavu"
else
    echo "WeasyPrint needs the Pango library. Install it with your system's package manager, and run make again." >&2
    exit 1
fi

echo "Installing Pango, which WeasyPrint needs for PDFs" >&2
if has brew || [ "$(id -u)" = 0 ]; then
    sh -c "$install" >&2
else
    has sudo && sudo -n sh -c "$install" >&2
    install="sudo sh -c '$install'"
fi
loads && exit 0
printf 'Pango is still missing. Run this, then make again:\n\n    %s\n\n' "$install" >&2
has brew && echo "If it is installed already: export DYLD_FALLBACK_LIBRARY_PATH=$(brew --prefix)/lib" >&2
exit 1
