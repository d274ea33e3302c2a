// The stabilisers at walls and contact lines.
#pragma once

// clang-format off
#define WALL_STABILIZERS(X) \
  X(WALL_PARABOLA_FADE, "wall_parabola_fade", "takes the wall's shear to first order beside the interface") \
  X(CELL_MERGING, "cell_merging", "merges a cut cell that has no pressure with a neighbour") \
  X(WALL_EXTRAPOLATION, "wall_extrapolation", "extrapolates the interface into walls by least-squares quadrics") \
  X(WEDGE_CLOSURE, "wedge_closure", "ends the interface at its contact line, and keeps each cell's side past it") \
  X(FILM_RUPTURE, "film_rupture", "breaks a film on a solid that is too thin to drain through the grid") \
  X(CONTACT_REINITIALIZATION, "contact_reinitialization", "reinitialises at every step while there is a contact line") \
  X(SPHERICAL_GHOSTS, "spherical_ghosts", "extrapolates the level set past a wall of the box as the distance to a sphere") \
  X(YOUNG_STRESS_SPREADING, "young_stress_spreading", "spreads the Young stress over two layers of cells") \
  X(YOUNG_STRESS_FADE, "young_stress_fade", "takes the Young stress off an interface that runs along a wall") \
  X(CURVED_WALL_ANGLE, "curved_wall_angle", "measures the angle on a solid at the contact line, and not below each cut") \
  X(CONTACT_ANGLE_AVERAGING, "contact_angle_averaging", "averages a patterned contact angle over a cell") \
  X(SPURIOUS_CUT_AVERAGING, "spurious_cut_averaging", "gives cuts of the extrapolated interface the jump of the real ones") \
  X(SUBGRID_TENSION_CUTOFF, "subgrid_tension_cutoff", "removes the surface tension of under-resolved bodies on walls") \
  X(NUMERICAL_SLIP, "numerical_slip", "gives a no-slip wall a slip length of one cell near a contact line") \
  X(CONTACT_LINE_VISCOSITY, "contact_line_viscosity", "damps capillary waves of a few cells at a contact line") \
  X(WEDGE_CONNECTIVITY, "wedge_connectivity", "lets a body hang together through the first cells of a solid") \
  X(THIN_WALL_SEPARATION, "thin_wall_separation", "keeps the bodies on the two sides of a thin wall apart")
// clang-format on
