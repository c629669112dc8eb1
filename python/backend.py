"""The build backend: maturin, after gathering the licences of the crates that the wheel links."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

import maturin  # type: ignore[import-not-found]

NOTICES = ("LICENSE", "LICENCE", "COPY", "NOTICE")
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def _cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked", "--manifest-path", "python/Cargo.toml"]
    return subprocess.check_output(command, encoding="utf-8")


def _gather_licences() -> None:
    linked = _cargo("tree", "--edges", "normal,no-proc-macro", "--prefix", "none").splitlines()
    shutil.rmtree("target/licences", ignore_errors=True)
    host = subprocess.check_output(["rustc", "--print", "host-tuple"], text=True).strip()
    metadata = _cargo("metadata", "--format-version", "1", "--filter-platform", host)
    for crate in json.loads(metadata)["packages"]:
        if crate["source"] and f"{crate['name']} v{crate['version']}" in linked:
            folder = Path("target/licences", f"{crate['name']}-{crate['version']}")
            folder.mkdir(parents=True)
            for file in Path(crate["manifest_path"]).parent.iterdir():
                if file.is_file() and file.name.upper().startswith(NOTICES):
                    shutil.copy(file, folder)


def __getattr__(hook: str) -> Any:
    """Each hook of PEP 517 is maturin's."""
    if hook.startswith(("build_", "prepare_")):
        _gather_licences()
    return getattr(maturin, hook)
