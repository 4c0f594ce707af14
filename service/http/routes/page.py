"""The web page and its files, served from the package."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response

router = APIRouter(include_in_schema=False)

_WEB = Path(__file__).parents[2] / "web"
# Not the mimetypes module: on Windows it follows the registry, which may call a script plain text.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)


@dataclass(frozen=True)
class _File:
    content: bytes
    media_type: str
    etag: str


@router.api_route("/", methods=["GET", "HEAD"])
async def get_page(request: Request) -> Response:
    return _served(_files()["index.html"], request)


@router.api_route("/static/{name:path}", methods=["GET", "HEAD"])
async def get_static(name: str, request: Request) -> Response:
    if name not in _files():
        raise HTTPException(404)
    return _served(_files()[name], request)


def _served(file: _File, request: Request) -> Response:
    headers = {
        "Cache-Control": "no-cache",  # revalidate, so that an upgrade never mixes old and new files
        "Content-Security-Policy": _POLICY,
        "ETag": f"W/{file.etag}",
        "Referrer-Policy": "no-referrer",
    }
    if file.etag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return Response(file.content, headers=headers, media_type=file.media_type)


@cache
def _files() -> dict[str, _File]:
    """Read once, so that no name from a request ever reaches the file system."""
    paths = (path for path in _WEB.rglob("*") if path.suffix in _MEDIA_TYPES)
    return {path.relative_to(_WEB).as_posix(): _read(path) for path in paths}


def _read(path: Path) -> _File:
    content = path.read_bytes()
    etag = f'"{hashlib.sha256(content).hexdigest()[:16]}"'
    return _File(content, _MEDIA_TYPES[path.suffix], etag)
