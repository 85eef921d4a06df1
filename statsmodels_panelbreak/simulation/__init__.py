"""Data generators, and studies of size and power at any N and T."""

from .generators import (
    EmersonKaoProcess,
    HadriRaoProcess,
    HarrisTzavalisProcess,
    KivietPhillipsProcess,
    SeasonalProcess,
)
from .local import local_power
from .process import Process
from .study import rejection_rates

__all__ = [
    "EmersonKaoProcess",
    "HadriRaoProcess",
    "HarrisTzavalisProcess",
    "KivietPhillipsProcess",
    "Process",
    "SeasonalProcess",
    "local_power",
    "rejection_rates",
]
