"""Who the teacher is. As in Jupyter, a link's secret is exchanged for a cookie.

The secret is new at each start. The cookie comes from a key in the user's data folder, so it
outlasts a restart, and is good for one board only.
"""

import hashlib
import hmac
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from dispersal_lab.storage.files import staged
from dispersal_lab.web.board_file import data_folder

_KEY_BYTES = 32
_COOKIE_SECONDS = 30 * 24 * 3600


class Teacher:
    def __init__(self, board: Path) -> None:
        self.secret = secrets.token_hex(24)
        self._proof = hmac.new(_key(), bytes(board), "sha256").hexdigest()
        # Browsers share cookies between ports, so each board needs a name of its own.
        self._cookie = f"dispersal-{hashlib.sha256(self._proof.encode()).hexdigest()[:8]}"

    def link(self, address: str) -> str:
        return f"{address}/?token={self.secret}"

    def cookie_for(self, secret: str, *, is_https: bool) -> str | None:
        if not hmac.compare_digest(secret.encode(), self.secret.encode()):
            return None
        # With no Path, it is sent only under the link's own path, whatever a proxy calls that.
        cookie = f"{self._cookie}={self._proof}; Max-Age={_COOKIE_SECONDS}; HttpOnly; SameSite=Lax"
        return f"{cookie}; Secure" if is_https else cookie

    def holds(self, cookies: Mapping[str, str]) -> bool:
        return hmac.compare_digest(cookies.get(self._cookie, "").encode(), self._proof.encode())


def _key() -> bytes:
    path, key = data_folder() / "teacher.key", secrets.token_bytes(_KEY_BYTES)
    with suppress(OSError):  # The teacher then opens the new link after a restart.
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_name(".teacher.lock"), timeout=5):
            if path.exists() and len(kept := path.read_bytes()) == _KEY_BYTES:
                return kept
            with staged(path) as draft:
                draft.touch(0o600)
                draft.write_bytes(key)
    return key
