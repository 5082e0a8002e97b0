"""The numbers of the rate model."""

from dataclasses import dataclass, fields, replace
from typing import Self

from cellassembly import InputError, checks

MAX_CELLS = 1_000_000
_LARGEST = 1e6
_COUNTS = ("excitatory_cells", "inhibitory_cells", "valence_cells")
_SHARES = ("coding_level", "connectivity", "valence_connectivity")
_POSITIVE = ("timestep", "tau", "max_rate", "slope")
_SIGNED = ("half_input", "excitatory_background", "inhibitory_background")


@dataclass(frozen=True)
class Constants:
    """Sizes, and equations 2.1 to 2.3. Weights are mV a spike at the paper's in-degrees.

    The defaults are the paper's, but for `coding_level` (f) and the noise.
    """

    excitatory_cells: int = 8000
    inhibitory_cells: int = 2000
    valence_cells: int = 500
    coding_level: float = 0.06
    connectivity: float = 0.05
    valence_connectivity: float = 0.08
    timestep: float = 0.2
    tau: float = 1.0
    max_rate: float = 80.0
    slope: float = 0.2
    half_input: float = 20.0
    excitatory_background: float = 10.0
    inhibitory_background: float = 4.0
    excitatory_noise: float = 0.0
    inhibitory_noise: float = 0.0
    stimulus: float = 5.0
    valence_drive: float = 8.0
    within: float = 0.02
    associated: float = 0.0054
    basic: float = 0.001
    to_inhibitory: float = 0.009
    from_inhibitory: float = -0.0095
    from_valence: float = 0.0016

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if name in _COUNTS:
                checks.whole(name, value, at_most=MAX_CELLS)
            elif name in _SHARES:
                checks.number(name, value, above=0, at_most=1)
            elif name in _POSITIVE:
                checks.number(name, value, above=0, at_most=_LARGEST)
            elif name == "from_inhibitory":
                checks.number(name, value, at_least=-_LARGEST, at_most=0)
            else:
                least = -_LARGEST if name in _SIGNED else 0
                checks.number(name, value, at_least=least, at_most=_LARGEST)
        if self.timestep > self.tau:
            raise InputError(f"timestep must be at most tau, {self.tau:g}, not {self.timestep:g}")

    @classmethod
    def printed(cls, **changes: float) -> Self:
        """The numbers of the paper's section 2.7. They saturate, and hold only four attractors."""
        return replace(cls(**_PRINTED), **changes)  # type: ignore[arg-type]

    def attractor_cells(self, attractors: int) -> int:
        """The size of one attractor, if that many fit in the column side by side."""
        size = round(self.coding_level * self.excitatory_cells)
        if size < 1:
            raise InputError(f"at a coding_level of {self.coding_level:g} an attractor has no cell")
        if attractors * size > self.excitatory_cells:
            raise InputError(
                f"{attractors} attractors of {size:,} cells do not fit in "
                f"{self.excitatory_cells:,} excitatory cells; at a coding_level of "
                f"{self.coding_level:g} there is room for {self.excitatory_cells // size}"
            )
        return size


DEFAULTS = Constants()
_PRINTED = {
    "coding_level": 0.25,
    "excitatory_background": 10.0,
    "inhibitory_background": 4.0,
    "excitatory_noise": 10.0,
    "inhibitory_noise": 4.0,
    "within": 0.02,
    "associated": 0.0054,
    "basic": 0.001,
    "to_inhibitory": 0.009,
    "from_inhibitory": -0.0095,
    "from_valence": 0.0016,
}
