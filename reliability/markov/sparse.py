"""Large chains: eliminate the states that are cheap to eliminate, and split what is left."""

from scipy.sparse import csr_array

from reliability.arrays import Floats
from reliability.markov.dense import DenseSystem, fundamental_matrix
from reliability.markov.elimination import EliminatedSystem, Round, eliminate
from reliability.markov.split import SplitSystem
from reliability.markov.system import SMALL, System


def sparse_system(steps: csr_array, leak: Floats) -> System:
    """`steps` has no diagonal, and `leak` is each state's chance to leave the system."""
    rounds: list[Round] = []
    budget = max(1.1 * steps.nnz, 200_000)
    while len(leak) > SMALL and (outcome := eliminate(steps, leak, budget)):
        done, steps, leak = outcome
        rounds.append(done)
    if len(leak) > SMALL:
        return EliminatedSystem(rounds, SplitSystem(steps, leak), steps)
    return EliminatedSystem(rounds, DenseSystem(fundamental_matrix(steps.toarray(), leak)), steps)
