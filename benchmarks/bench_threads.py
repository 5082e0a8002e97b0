"""The sorting model against a bare NEST network, and its size against the number of objects."""

from pathlib import Path

from benchmarks import bare_nest
from benchmarks.measure import best_seconds, report
from cellassembly import Network
from cellassembly.backends.quiet import quiet
from cellassembly.experiments import load_experiment
from patterns.threads import Program

MODELS = Path(__file__).parent.parent / "configs" / "threads"


def size(objects: int) -> tuple[int, int]:
    """Neurons and synapses of the sorting model, compiled to see and sort so many objects."""
    stimuli = [
        stimulus.format(number)
        for number in range(objects)
        for stimulus in ("see([sensor(o{})])", "sort(left,right)([sensor(o{},left,right)])")
    ]
    net = Network()
    Program.load(MODELS / "sorting.threads").wire(net, stimuli)
    return net.neurons, len(net.arrays().pre)


def main() -> None:
    def load():
        return load_experiment(MODELS / "sorting.toml", {"backend": "nest"})

    net, done, counts = load().network(), [], []
    net.start("nest")  # imports the simulator
    arrays = net.arrays()
    ours = best_seconds(lambda: done.append(load().run().result), 1)
    bare = best_seconds(lambda: counts.append(bare_nest.run(net, arrays, done[0].stop)), 1)
    print(
        f"Sorting: {net.neurons:,} neurons, {len(arrays.pre):,} synapses, {done[0].stop:,.0f} ms; "
        f"{len(done[0].neuron):,} spikes with the inputs, and {counts[0]:,} in bare NEST without"
    )
    report("Read, compile, run and decode / bare NEST", ours, bare, at_most=5)
    sizes = {objects: size(objects) for objects in (4, 40, 400)}
    for objects, (neurons, synapses) in sizes.items():
        print(f"{objects} objects: {neurons:,} neurons, {synapses:,} synapses")
    each = [(sizes[b][1] - sizes[a][1]) / (b - a) for a, b in ((40, 400), (4, 40))]
    report("Synapses for each further object, 40 to 400 / 4 to 40", *each, "", at_most=1.05)


if __name__ == "__main__":
    with quiet():
        main()
