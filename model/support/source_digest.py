"""A fingerprint of our own source files, to tell whether two copies are the same code."""

from collections.abc import Iterable
from hashlib import blake2b
from pathlib import Path

ROOT = Path(__file__).parents[2]


def source_digest(packages: Iterable[str], but: tuple[str, ...] = (), root: Path = ROOT) -> str:
    """Hash each module of these packages, except those whose path starts with one of `but`.

    Neither the place of installation nor the line endings matter.
    """
    files = (file for package in packages for file in (root / package).rglob("*.py"))
    digest = blake2b(digest_size=8)
    for name in sorted(file.relative_to(root).as_posix() for file in files):
        # An editor's lock files and checkpoints have names that cannot be imported.
        is_module = all(part.isidentifier() for part in name.removesuffix(".py").split("/"))
        if is_module and not name.startswith(but):
            digest.update(
                b"\n".join([name.encode(), *(root / name).read_bytes().splitlines(), b"\0"])
            )
    return digest.hexdigest()
