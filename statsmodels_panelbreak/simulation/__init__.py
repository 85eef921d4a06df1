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
from .twins import TwinProcess

__all__ = [
    "EmersonKaoProcess",
    "HadriRaoProcess",
    "HarrisTzavalisProcess",
    "KivietPhillipsProcess",
    "Process",
    "SeasonalProcess",
    "TwinProcess",
    "local_power",
    "rejection_rates",
]
