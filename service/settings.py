"""A server's settings. Each comes from the environment variable INFLEXION_<NAME>."""

import math
import os
from pathlib import Path
from typing import Annotated, Literal

from pydantic import (
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    ValidationError,
    field_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from .core.limits import Limits
from .errors import FieldError, InflexionError


def _split(value: object) -> object:
    if not isinstance(value, str):
        return value
    # A list of keys that came out as "," must not leave the service open.
    if not (items := [item.strip() for item in value.split(",") if item.strip()]):
        raise ValueError("it lists nothing")
    return items


def usable_cores(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """A container sees all of its host's cores, but may use only its quota of them."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            quota, period = map(
                int, " ".join((cgroup / name).read_text() for name in names).split()
            )
        except (OSError, ValueError):  # There is no such file, or the quota is "max".
            continue
        if quota > 0:
            return min(cores or 1, math.ceil(quota / period))
    return cores or 1


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(
        env_prefix="INFLEXION_", env_ignore_empty=True, hide_input_in_errors=True
    )

    api_keys: Annotated[list[SecretStr], NoDecode, BeforeValidator(_split)] = []
    cors_origins: Annotated[list[str], NoDecode, BeforeValidator(_split)] = []
    root_path: str = ""
    log_level: Literal["info", "warning", "error"] = "info"
    max_pending: PositiveInt = 128
    max_pending_heavy: PositiveInt = 8
    max_batches: PositiveInt = 2
    batch_processes: PositiveInt = Field(default_factory=usable_cores)
    client_timeout_seconds: PositiveFloat = 60
    shutdown_seconds: PositiveInt = 60

    @field_validator("log_level", mode="before")
    @classmethod
    def _in_any_case(cls, level: object) -> str:
        return str(level).lower()

    @field_validator("root_path")
    @classmethod
    def _with_one_leading_slash(cls, path: str) -> str:
        return f"/{path.strip('/')}".rstrip("/")


def read_settings() -> Settings:
    """Read the environment. An error names each faulty variable, but not its value."""
    try:
        return Settings()
    except ValidationError as error:
        faults: list[FieldError] = [
            {"field": f"INFLEXION_{fault['loc'][0]}".upper(), "message": f"{fault['msg']}."}
            for fault in error.errors()
        ]
        raise InflexionError(422, "invalid_setting", faults) from None
