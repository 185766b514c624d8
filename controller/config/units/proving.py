"""A post's settings for proving and adjustment."""

from pydantic import Field

from controller.config.scale import ScaleConfig
from controller.schema import Strict, Text


class ProvingConfig(Strict):
    """When the post may load, and how far it may be adjusted."""

    allow_unproved: bool = Field(False, description="Load with no valid proving. The record says so.")
    allow_overdue: bool = Field(False, description="Load past the proving's due date. The record says so.")
    interval_days: int = Field(365, ge=1, le=3660, description="From a pass to its due date.")
    warn_days: int = Field(30, ge=0, le=365, description="The warning comes this long before.")
    min_coefficient: float = Field(0.98, ge=0.9, le=1, description="The least coefficient that can be set.")
    max_coefficient: float = Field(1.02, ge=1, le=1.1, description="The greatest.")
    approved_software_version: Text | None = Field(None, description="The version in the type approval, if any.")
    model: Text | None = Field(None, description="The post's type and model, for the protocol.")
    manufacturer: Text | None = Field(None, description="Its maker.")
    serial: Text | None = Field(None, description="Its serial number.")
    owner: Text | None = Field(None, description="Its owner.")
    place: Text | None = Field(None, description="Where it stands.")
    scale: ScaleConfig | None = Field(None, description="A scale under the vessel, so that no weight need be typed.")
    scale_band_kg: float = Field(0.2, ge=0.001, le=20, description="Its weight is steady while it stays within this.")
