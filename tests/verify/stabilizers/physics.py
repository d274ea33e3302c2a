"""The studies of src/stabilizers/physics.h."""
import chips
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


@needs("film_curvature", "unsmoothed_films", bound=1e-3)
def emulsion_at_rest(solve):
    """speed in a compressed emulsion, over beta / mu"""
    return chips.emulsion_errors(solve(None, chips.emulsion(48, 0.83), "-end_time 15"), 48)[2]


@needs("film_balance", bound=1e-3)
def dense_emulsion_at_rest(solve):
    """speed in an emulsion with tight corners, over beta / mu"""
    return chips.emulsion_errors(solve(None, chips.emulsion(48, 0.86), "-end_time 15"), 48)[2]


@needs("thread_curvature", bound=3)
def drop_from_a_cross_junction(solve):
    """time until the first drop pinches off"""
    return solve(None, chips.cross_junction(8, False),
                 "-stop_when splits>0 -end_time 4").history["t"][-1]


@needs("implicit_marangoni", bound=500)
def steps_of_a_covered_drop(solve):
    """steps while it rises by a tenth of its radius, at a capillary number of 1e-3"""
    return solve(None, chips.creeping_drop(8, 0.1, 1e-3, 0.3, 0.05, 0.1),
                 "-max_steps 1000").summary["steps"]


@needs("denser_extension", bound=0.4)
def pinned_drop_that_evaporates(solve):
    """volume that had to be restored, over that which has evaporated"""
    history = solve("evaporating-drop", "-dt 1e-5 -max_steps 200").history
    return history["volume_correction"][-1] / (1 - history["volume"][-1] / history["volume"][0])
