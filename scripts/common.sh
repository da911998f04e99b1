# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the root of the checkout.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
export PIP_DISABLE_PIP_VERSION_CHECK=1

fail() {
  echo "error: $*" >&2
  exit 1
}

announce() {
  printf '\n== %s (at %d s)\n' "$1" "$SECONDS"
}

need() {
  command -v "$1" >/dev/null || fail "$1 is not on the PATH; $2"
}

# Makes a virtual environment unless it exists, and puts it first on the PATH.
use_venv() {
  [[ -f $1/pyvenv.cfg ]] || "${PYTHON:-python3}" -m venv "$1"
  export VIRTUAL_ENV=$1 PATH=$1/bin:$1/Scripts:$PATH
}

pip_install() {
  python -m pip install --quiet --no-compile "$@"
}

# What the package and its tests need, one requirement on each line.
requirements() {
  pip_install tomli
  python - "$root/pyproject.toml" <<'PYTHON'
import pathlib, sys, tomli
project = tomli.loads(pathlib.Path(sys.argv[1]).read_text())["project"]
groups = [project["dependencies"], *project["optional-dependencies"].values()]
print(*(r for group in groups for r in group if not r.startswith(project["name"])), sep="\n")
PYTHON
}
