"""Start the app (`python run.py`) or the tests (`python run.py test`) in their own environment."""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    """Only when the dependencies have changed, so that later starts need no connection."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'app'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}. The first time takes a few minutes.", flush=True)
    if not has_pip():
        repair()
    spell_path_in_ascii()
    target = f".[{extra}]" if extra else "."
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "-e", target], cwd=ROOT):
        sys.exit("The installation failed. Check the connection, then run this again.")
    spell_path_in_ascii()
    stamp.write_text(wanted)


def has_pip() -> bool:
    try:
        return not subprocess.run(
            [PYTHON, "-m", "pip", "--version"], capture_output=True
        ).returncode
    except OSError:
        return False


def repair() -> None:
    """Make the environment, or mend one that has no pip."""
    try:
        # A link to a Python that has gone cannot be mended in place.
        venv.create(ENVIRONMENT, with_pip=True, clear=PYTHON.is_symlink() and not PYTHON.exists())
    except shutil.SameFileError:  # the other tool linked to this very Python
        subprocess.call([PYTHON, "-m", "ensurepip", "--default-pip"])
    except (OSError, subprocess.CalledProcessError):
        pass
    if not has_pip():
        sys.exit(
            f"pip could not be put into {ENVIRONMENT}. Delete that folder and run this again. On "
            "Debian or Ubuntu, first install the package python3-venv."
        )


def spell_path_in_ascii() -> None:
    """pip writes this folder's path in UTF-8, and Python 3.11 reads it in the locale's encoding."""
    for file in ENVIRONMENT.glob("**/site-packages/*vacore*.pth"):
        file.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n", "ascii")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Probbase Review needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("dev")
        # One more than the cores, since the browser tests spend much of their time waiting.
        in_parallel = ["-n", str(min((os.cpu_count() or 1) + 1, 4)), "--dist", "worksteal"]
        return subprocess.call([PYTHON, "-m", "pytest", *in_parallel, *arguments[1:]], cwd=ROOT)
    install("")
    is_command = bool(arguments) and not arguments[0].startswith("-")
    return subprocess.call([PYTHON, "-m", "vacore", *([] if is_command else ["app"]), *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
