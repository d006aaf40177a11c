"""Downloading a standard probbase from its authors' repository. It happens only when asked."""

import os
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from vacore.errors import InputError, require_choice
from vacore.io.home import home

LICENCE = "GPL-3"
_OWNER = "verbal-autopsy-software"


@dataclass(frozen=True)
class Published:
    repository: str
    commit: str
    path: str
    sha256: str

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name

    @property
    def page(self) -> str:
        return f"https://github.com/{_OWNER}/{self.repository}/blob/{self.commit}/{self.path}"

    @property
    def credit(self) -> str:
        return (
            f"{self.name} is from the openVA Team's {self.repository}, under the {LICENCE} licence."
        )


PUBLISHED = {
    "2012": Published(
        "InterVA4",
        "4de267ace80eb2a8abd99b29fd2b7f72ef6bc741",
        "data/probbase3.rda",
        "4f77666e9c71007c8c95048cb2b4007844260e3ba55fe068c3598999d6829beb",
    ),
    "2016": Published(
        "InterVA5",
        "52f577950196f25145616be7428a97b7a20a2484",
        "InterVA5_1.0/data/probbaseV5_19.rda",
        "ee55b80243f7041e2c324fc4751ab9ee74e4f68ac27917272ba418d0cbac9813",
    ),
    "2022": Published(
        "InterVA2022",
        "a8269b86a443d6d7b8e9fb9fc975b326059d9c90",
        "InterVA2022/data/probbase2022.rda",
        "ea8225b87adec3514c0eb090eb5f52cc56a2289f42219ae52005301c2c37ce4c",
    ),
}


def download(year: str) -> Path:
    """The cached file, checked by its hash. The request names that file and nothing else."""
    import pooch

    require_choice("standard", year, PUBLISHED)
    table = PUBLISHED[year]
    host = os.environ.get("VACORE_MIRROR", "https://raw.githubusercontent.com").rstrip("/")
    url = f"{host}/{_OWNER}/{table.repository}/{table.commit}/{table.path}"
    pooch.get_logger().setLevel("WARNING")
    cache = pooch.create(
        home() / "standard",
        "",
        registry={table.name: table.sha256},
        urls={table.name: url},
        retry_if_failed=2,
    )
    try:
        return Path(cache.fetch(table.name, downloader=pooch.HTTPDownloader(timeout=30)))
    except (OSError, ValueError) as error:
        raise InputError(
            f"{table.name} could not be downloaded: {_why(error)}. Try again, or open {table.page} "
            "on any computer that is online and choose Download. Then load that file as the "
            "probbase."
        ) from None


def _why(error: Exception) -> str:
    from requests import exceptions

    if isinstance(error, exceptions.HTTPError) and error.response is not None:
        return f"the server answered with the error {error.response.status_code}"
    reasons: dict[type[Exception], str] = {
        exceptions.SSLError: "the server's certificate was not trusted, as behind some proxies",
        exceptions.ProxyError: "the proxy did not let the request through",
        exceptions.Timeout: "the server took too long to answer",
        exceptions.RequestException: "the connection failed",
        OSError: f"it could not be saved in {home() / 'standard'}",
        ValueError: "what came is not the published file",
    }
    return next(why for kind, why in reasons.items() if isinstance(error, kind))
