"""Settings, read from MAINTOPT_* environment variables."""

import os
from dataclasses import fields

from pydantic import Field, PositiveFloat, PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict

from solvers.core.control import Limits


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="MAINTOPT_", env_ignore_empty=True, frozen=True)

    # At least four, so that two long solves do not hold up every small request on a small machine.
    workers: PositiveInt = max(4, os.cpu_count() or 1)
    queue_size: int = Field(default=64, ge=0)
    warm_up: bool = True

    max_body_bytes: PositiveInt = Limits.body_bytes
    max_components: PositiveInt = Limits.components
    max_nesting: PositiveInt = Limits.nesting
    max_batch_items: PositiveInt = Limits.batch_items
    max_sensitivity_cells: PositiveInt = Limits.sensitivity_cells
    max_diagram_nodes: PositiveInt = Limits.diagram_nodes
    max_time_limit: PositiveFloat = Limits.time_limit

    def limits(self) -> Limits:
        """The `max_*` settings, as the solvers take them."""
        return Limits(**{limit.name: getattr(self, f"max_{limit.name}") for limit in fields(Limits)})
