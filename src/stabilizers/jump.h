// The stabilisers of the jump conditions, the ghost velocities and the momentum transport.
#pragma once

// clang-format off
#define JUMP_STABILIZERS(X) \
  X(SHAPE_INDICATOR, "shape_indicator", "lowers the fit's order at thin films and sharp tips") \
  X(REYNOLDS_INDICATOR, "reynolds_indicator", "lowers the fit's order at a high cell Reynolds number") \
  X(ONE_SIDED_STRAIN, "one_sided_strain", "takes that number from each fluid's own velocity gradient") \
  X(WAVE_INDICATOR, "wave_indicator", "lowers the fit's order where a wave's boundary layer is too thin") \
  X(WALL_INDICATOR, "wall_indicator", "lowers the fit's order near a contact line") \
  X(CUBIC_FIT, "cubic_fit", "adds cubic terms to the fit in 2D, if the viscosities are alike") \
  X(VISCOSITY_WEIGHTED_FIT, "viscosity_weighted_fit", "gives the less viscous fluid less weight in the fit") \
  X(FIT_REGULARIZATION, "fit_regularization", "raises the fit's Tikhonov term as its resolution falls") \
  X(JUMP_AVERAGING, "jump_averaging", "averages the pressure jump over a viscous cell's faces") \
  X(GHOST_RESIDUAL, "ghost_residual", "keeps the fit's residual in a gas out of a liquid's ghost velocity") \
  X(GHOST_RELAXATION, "ghost_relaxation", "relaxes the ghost velocity of a mixed face to the fitted one") \
  X(VISCOSITY_WEIGHTED_EXTENSION, "viscosity_weighted_extension", "moves the interface with both fluids, by their viscosities") \
  X(MIXED_FACE_EXTENSION, "mixed_face_extension", "gives the extension velocity a mixed face's own slip") \
  X(DENSER_EXTRAPOLATION, "denser_extrapolation", "extrapolates the denser fluid across unresolved boundary layers") \
  X(LINEAR_EXTRAPOLATION, "linear_extrapolation", "makes that extrapolation linear, and not constant") \
  X(EXTRAPOLATION_GUARD, "extrapolation_guard", "keeps the jet of a closing neck out of that extrapolation") \
  X(CONSISTENT_MOMENTUM, "consistent_momentum", "gives a mixed face the momentum of both fluids") \
  X(INITIAL_MOMENTUM, "initial_momentum", "does the same for the initial velocity") \
  X(ONE_SIDED_DEPARTURE, "one_sided_departure", "traces each fluid back with its own velocity") \
  X(LOCAL_MOMENTUM_CORRECTION, "local_momentum_correction", "conserves momentum near a kink in phi") \
  X(CUBIC_LIMITER, "cubic_limiter", "limits the interpolation at departure points near the interface") \
  X(DENSITY_WEIGHTED_ACCELERATION, "density_weighted_acceleration", "interpolates the old acceleration mostly from one fluid")
// clang-format on
