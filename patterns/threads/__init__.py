"""A language of communicating threads, compiled to assemblies."""

from patterns.threads.builder import Fiber, build_program, symbols
from patterns.threads.circuit import ProgramCircuit
from patterns.threads.live import LiveProgram
from patterns.threads.program import Program
from patterns.threads.protocols import MergeJoin, PushPull, SendReceive, StoreRetrieve
from patterns.threads.reference import VirtualMachine
from patterns.threads.running import ProgramRun
from patterns.threads.trial_log import log, synchronizations
from patterns.threads.trials import Trial
from patterns.threads.weights import LatchWeight, PlasticWeight

__all__ = [
    "Fiber",
    "LatchWeight",
    "LiveProgram",
    "MergeJoin",
    "PlasticWeight",
    "Program",
    "ProgramCircuit",
    "ProgramRun",
    "PushPull",
    "SendReceive",
    "StoreRetrieve",
    "Trial",
    "VirtualMachine",
    "build_program",
    "log",
    "symbols",
    "synchronizations",
]
