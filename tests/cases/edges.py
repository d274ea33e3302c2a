"""Contact lines on edges, plates and thin walls, as options."""
import numpy as np
import water
import wetting

MICRONS = "-define_um 1e-6 -surface_tension 0.03 " + water.fluids((1000, 5e-3), (800, 5e-3))

SLIT_HALF_WIDTH = 30e-6


def stop_valve(edge=100, pressure=0, degrees=30):
    """A slit ends in a square step, at `edge` um, on cells of 5 um."""
    return (f"{MICRONS} -domain 0,160*um,0,160*um -cells 32,32 -solid_contact_angle {degrees} "
            f"-solid max(x-{edge}*um,30*um-abs(y-80*um)) -interface x-{edge - 1}*um -forces "
            f"-xmin_type pressure -xmin_pressure {pressure} -xmax_type pressure")


def burst_pressure(degrees=30):
    """By Gibbs, the meniscus leaves the edge once it has turned by the contact angle."""
    return 0.03 * np.sin(np.radians(min(degrees, 90))) / SLIT_HALF_WIDTH


def bursts(solve, edge, share):
    """Whether the meniscus runs out of the slit under that share of the burst pressure."""
    ramp = f"{share * burst_pressure()}*min(t/5e-4,1)"
    volume = solve(None, stop_valve(edge, ramp), "-end_time 3e-3 -max_steps 1500").history["volume"]
    return volume.max() > edge * 1e-6 * 2 * SLIT_HALF_WIDTH + 0.5 * np.pi * SLIT_HALF_WIDTH**2


def cup(thickness):
    """Still water, up to the middle of a round cup whose wall is that many cells thick."""
    return (f"{water.WATER} {water.DOWN} -surface_tension {water.TENSION} -domain 0,0.1,0,0.1 "
            "-cells 50,50 -define_r hypot(x-0.0503,y-0.0607) -interface max(r-0.035,y-0.0607) "
            f"-solid max(abs(r-0.035)-{thickness}*0.001,y-0.08) -end_time 0.5")


def two_channels():
    """Water is drawn into the upper of two channels, over a wall of four cells."""
    return (f"{MICRONS} -domain 0,300*um,0,120*um -cells 60,24 -solid_contact_angle 45 "
            "-solid min(abs(y-60*um)-10*um,110*um-y) -interface max(x-60*um,60*um-y) "
            "-xmin_type pressure -xmax_type pressure -end_time 1e-3")


def ceiling(cells, height, slope):
    """A bubble of 1 mm, whose top is at 3.136 mm, under a solid."""
    return (f"{water.fluids((1.2, 1.8e-5), (998, 1e-3))} -surface_tension {water.TENSION} "
            f"-axisymmetric -domain 0,4e-3,0,4e-3 -cells {cells},{cells} "
            f"-interface hypot(x,y-2.136e-3)-1e-3 -solid {height}-{slope}*x-y")


def extruded(depth):
    """A drop on a cylinder, in three layers of cells. Nothing depends on z."""
    return (f"{wetting.VISCOUS} -domain 0,1,0,1,0,{depth} -cells 24,24,3 -zmin_type periodic "
            "-zmax_type periodic -solid hypot(x-0.5,y-0.33)-0.2 -solid_contact_angle 60 "
            "-interface hypot(x-0.5,y-0.55)-0.25 -dt 0.005 -end_time 0.1")


def plate(tilt):
    """A plate two cells thick across the box. Returns its options, in which S is the height over
    its middle, and a mask of the cells below it."""
    y, x = (np.mgrid[:20, :30] + 0.5) / 10
    c, s = np.cos(tilt), np.sin(tilt)
    return (f"{wetting.box((3, 2), 10)} -define_S {c}*(y-1.02)-{s}*(x-1.5) -solid abs(S)-0.1",
            c * (y - 1.02) - s * (x - 1.5) < -0.1)


def splash_on_plate(tilt):
    c, s = np.cos(tilt), np.sin(tilt)
    return (f"{wetting.WATERY} {plate(tilt)[0]} -xmin_type pressure -xmax_type pressure -cfl 1 "
            f"-interface hypot(x-1.5+{0.55 * s},y-1.02-{0.55 * c})-0.35 -surface_tension 0.02 "
            f"-inside_initial_u {s} -inside_initial_v {-c} -solid_contact_angle 170 -end_time 0.8")


def jet_off_a_step(offset):
    """A sheet of water, without surface tension or weight, slides off a step at unit speed."""
    return (f"{water.WATER} -domain 0,2,0,1 -cells 48,24 -solid max(x-0.6-{offset},y-0.4) "
            "-solid_slip_length 10 -interface max(y-0.7,x-0.5,0.3-y) -inside_initial_u 1 "
            "-xmin_type velocity -xmin_u y>0.4&&y<0.7?1:0 -xmin_interface max(y-0.7,0.3-y) "
            "-xmax_type outflow -ymax_type outflow -end_time 1")
