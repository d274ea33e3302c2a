"""The studies of src/stabilizers/physics.h."""
import transport

from stabilizers import needs


@needs("subgrid_layer", bound=0.1)
def bubble_with_a_thin_layer(solve):
    """error of the Sherwood number at Pe = 25,000"""
    result = solve(None, transport.creeping_bubble(16, 25000))
    return abs(transport.sherwood(result, 25000) / transport.hadamard_sherwood(25000) - 1)


@needs("scalar_cut_off", bound=1e-12)
def drop_emptied_in_long_steps(solve):
    """the most negative amount"""
    result = solve(None, transport.EMPTIED_DROP)
    return max(0, *(-frame["c"].min() for frame in transport.frames(result)))
