"""Flows around solids whose answers are known, for tests and studies."""
import numpy as np

ONE_FLUID = "-interface 1 -inside_viscosity 1 -outside_viscosity 1 -steady"

# Eight by eight cylinders that fill half of a unit square.
PACK = "-solid hypot(mod(8*x,1)-0.5,mod(8*y,1)-0.5)-sqrt(0.5/pi)"

# F / (mu U) of a square array of cylinders (Sangani and Acrivos 1982), and F / (6 pi mu a U) of a
# cubic array of spheres (Zick and Homsy 1982), by solid fraction.
CYLINDER_DRAG = {0.05: 15.56, 0.1: 24.83, 0.3: 102.90, 0.5: 532.55, 0.7: 13520}
SPHERE_DRAG = {0.027: 2.008, 0.064: 2.810, 0.216: 7.442, 0.343: 15.4, 0.45: 28.1}


def array_radius(fraction, dim):
    return (fraction / np.pi)**0.5 if dim == 2 else (0.75 * fraction / np.pi)**(1 / 3)


def array(fraction, cells, dim=2, offset=0.0):
    """One period of an array, through which a unit force drives the fluid."""
    distance = ",".join(f"mod({axis}+{offset * (k + 1)},1)-0.5"
                        for k, axis in enumerate("xyz"[:dim]))
    return (f"{ONE_FLUID} -domain {','.join(['0,1'] * dim)} -cells {','.join([str(cells)] * dim)} "
            f"-boundary_type periodic -outside_force_x 1 "
            f"-solid hypot({distance})-{array_radius(fraction, dim)}")


def array_error(result, fraction):
    """The force acts as a mean pressure gradient, so the solid bears that on the whole period."""
    u = result.checkpoint["u"]
    mean = u[..., :-1].mean()
    if u.ndim == 2:
        return 1 / mean / CYLINDER_DRAG[fraction] - 1
    return 1 / (6 * np.pi * array_radius(fraction, 3) * mean) / SPHERE_DRAG[fraction] - 1


def couette(cells, slip=0.0):
    """A cylinder of radius 1/4 spins with a unit speed within one of radius 0.9."""
    a, b = 0.25, 0.9
    rigid, vortex = np.linalg.solve([[a, 1 / a + 2 * slip / a**2], [b, 1 / b - 2 * slip / b**2]],
                                    [1, 0])
    return (f"{ONE_FLUID} -domain=-1.013,1,-1,1.007 -cells {cells},{cells} -define_r hypot(x,y) "
            f"-solid min(r-{a},{b}-r) -solid_u=-y*4*(r<0.5) -solid_v x*4*(r<0.5) "
            f"-solid_slip_length {slip} -define_spin {rigid}+{vortex}/r^2 "
            "-outside_exact_u=-y*spin -outside_exact_v x*spin -outside_exact_p 0").replace("=", " ")


def slipping_sphere(cells, dim, slip=1.0):
    """Basset's (1888) flow past a unit sphere, with that many cells to a radius; its velocity is
    given on the box. Returns the options and the drag."""
    point, dipole = 1.5 * (1 + 2 * slip) / (1 + 3 * slip), 0.5 / (1 + 3 * slip)
    box = {2: f"-axisymmetric -domain 0,3,-3.03,2.97 -cells {3 * cells},{6 * cells} "
              "-define_R max(hypot(x,y),0.5)",
           3: f"-domain -2.04,1.96,-2.03,1.97,-1.99,2.01 "
              f"-cells {4 * cells},{4 * cells},{4 * cells} "
              "-define_R max(hypot(x,y,z),0.5)"}[dim]
    faces = ["xmax", "ymin", "ymax"] + ["xmin", "zmin", "zmax"] * (dim == 3)
    flow = list(zip("uvw", ["x*y*G", f"1-{point / 2}/R-{dipole / 2}/R^3+y*y*G", "z*y*G"]))[:dim]
    given = " ".join(f"-{face}_type velocity " + " ".join(f"-{face}_{c} {u}" for c, u in flow)
                     for face in faces)
    return (f"{ONE_FLUID} {box} -define_G {1.5 * dipole}/R^5-{point / 2}/R^3 {given} -solid R-1 "
            f"-solid_slip_length {slip} -forces"), 4 * np.pi * point


# Drag and lift coefficients, and the pressure before the cylinder less that behind it.
SCHAEFER_TUREK = (5.57953523384, 0.010618948, 0.11752)


def schaefer_turek(cells):
    """Schäfer and Turek's (1996) case 2D-1, with about that many cells across the cylinder. The
    cells widen downstream, and the flow is steady by the end."""
    across = round(4.1 * cells)
    return (f"-domain 0,2.2,0,0.41 -core 0,0.41,0,0.41 -cells {across},{across} "
            f"-stretch {1.1**(10 / cells)} -interface 1 -inside_density 1 -outside_density 1 "
            "-inside_viscosity 1e-3 -outside_viscosity 1e-3 -solid hypot(x-0.2,y-0.2)-0.05 "
            "-define_inflow 1.2*y*(0.41-y)/0.41^2 -xmin_type velocity -xmin_u inflow "
            "-initial_u inflow -xmax_type pressure -end_time 8 -forces -probe_front 0.15,0.2 "
            "-probe_back 0.25,0.2")


def schaefer_turek_figures(result):
    """Those of SCHAEFER_TUREK. The mean speed is 0.2."""
    last = {name: column[-1] for name, column in result.history.items()}
    scale = 0.5 * 0.2**2 * 0.1
    return (last["solid_force_x"] / scale, last["solid_force_y"] / scale,
            last["front_p"] - last["back_p"])
