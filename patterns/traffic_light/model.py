"""The light's states, and the lamps that each one lights."""

from patterns.machines.machine import Machine

TICK = "tick"
LAMPS = {
    "red": ("red",),
    "red_amber": ("red", "amber"),
    "green": ("green",),
    "amber": ("amber",),
}


def uk_traffic_light() -> Machine:
    """Each ``"tick"`` leads on: red, red and amber, green, amber, and red again."""
    states = list(LAMPS)
    following = zip(states, [*states[1:], states[0]], strict=True)
    meanings = {"red": "stop", "red_amber": "get ready", "green": "go", "amber": "stop if safe"}
    return Machine([(state, TICK, then) for state, then in following], state_outputs=meanings)
