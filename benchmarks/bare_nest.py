"""A network's cells, static synapses and input spikes, written directly in NEST."""

import numpy as np

from cellassembly import Network, backends
from cellassembly.arrays import Arrays

_LEAD = 3  # steps before time 0, in which generators reach their relays


def run(net: Network, arrays: Arrays, duration: float) -> int:
    """Build, simulate and read the spikes; gives their number."""
    backends.load("nest")
    import nest

    nest.ResetKernel()
    nest.set(resolution=arrays.timestep, local_num_threads=1)
    ids = np.empty(net.neurons, np.int64)
    recorder = nest.Create("spike_recorder")
    for refractory in np.unique(arrays.cells["refractory"][~arrays.is_source]):
        chosen = np.flatnonzero((arrays.cells["refractory"] == refractory) & ~arrays.is_source)
        cell = {name: float(values[chosen[0]]) for name, values in arrays.cells.items()}
        cells = nest.Create("iaf_psc_exp", len(chosen), _native(cell))
        ids[chosen] = cells.tolist()
        nest.Connect(cells, recorder)
    spikes = net.stimuli.between(0, round(duration / arrays.timestep))
    for source in np.flatnonzero(arrays.is_source):
        times = (spikes.step[spikes.neuron == source] + _LEAD) * arrays.timestep
        ids[source] = nest.Create("spike_generator", params={"spike_times": times}).global_id
    synapse = {"weight": 1000 * arrays.weight, "delay": arrays.delay}
    nest.Connect(ids[arrays.pre], ids[arrays.post], "one_to_one", synapse)
    nest.Simulate(duration)
    return len(recorder.get("events")["times"])


def _native(cell: dict[str, float]) -> dict[str, float]:
    return {
        "tau_m": cell["tau_membrane"],
        "tau_syn_ex": cell["tau_excitation"],
        "tau_syn_in": cell["tau_inhibition"],
        "C_m": 1000 * cell["capacitance"],
        "E_L": cell["rest"],
        "V_m": cell["rest"],
        "V_reset": cell["reset"],
        "V_th": cell["threshold"],
        "t_ref": cell["refractory"],
    }
