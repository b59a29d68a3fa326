# Sourced by the other scripts. `prepare EXTRAS` makes .venv in the checkout, installs msic there with those
# extras unless it has them already, and puts it first on the PATH. PYTHON chooses the interpreter.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# The extras that the tests need. Without R, its tests are skipped.
test_extras() {
    echo "dev$(Rscript --vanilla -e 'cat(if (getRversion() < "4.6") ",r" else ",r-new")' 2>/dev/null || true)"
}

prepare() {
    local venv="$root/.venv"
    local stamp="$venv/installed-$1.toml"
    if ! cmp -s "$root/pyproject.toml" "$stamp"; then
        echo "Installing msic[$1] into .venv ..." >&2
        [ -x "$venv/bin/pip" ] || "${PYTHON:-python3}" -m venv "$venv"
        local pip=("$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile)
        # uv is several times as fast, but does not read pip's settings, such as a mirror.
        "${pip[@]}" uv && "$venv/bin/uv" pip install --quiet --python "$venv/bin/python" --editable "$root[$1]" ||
            "${pip[@]}" --editable "$root[$1]"
        cp "$root/pyproject.toml" "$stamp"
    fi
    export PATH="$venv/bin:$PATH"
    unset PYTHONDONTWRITEBYTECODE  # or every process would compile the libraries again
}
