"""The numbers of the rate model."""

from dataclasses import dataclass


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
