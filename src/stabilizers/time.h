// The stabilisers of implicit surface tension, open faces, the moving frame and the step control.
#pragma once

// clang-format off
#define TIME_STABILIZERS(X) \
  X(OFF_CENTERING, "off_centering", "weights implicit tension towards the new time level") \
  X(DISPLACEMENT_LIMIT, "displacement_limit", "rejects a large implicit interface displacement") \
  X(GHOST_FLUID_PREDICTOR, "ghost_fluid_predictor", "predicts u for the moved interface") \
  X(NET_FORCE_CORRECTION, "net_force_correction", "removes a drop's net capillary force") \
  X(LINEARIZED_CURVATURE_CAP, "linearized_curvature_cap", "caps kappa in its linearisation") \
  X(HYDROSTATIC_OUTFLOW, "hydrostatic_outflow", "puts the hydrostatic pressure on outflow faces") \
  X(BACKFLOW_TRACTION, "backflow_traction", "removes the kinetic energy that backflow brings in") \
  X(OUTFLOW_CURVATURE_BLEND, "outflow_curvature_blend", "blends [p] to its mean at outflow faces") \
  X(OUTFLOW_CAPILLARY_LENGTH, "outflow_capillary_length", "takes that mean locally under gravity") \
  X(OUTFLOW_LAPLACE_PRESSURE, "outflow_laplace_pressure", "lets a leaving body keep its pressure") \
  X(FRAME_ACCELERATION_LIMIT, "frame_acceleration_limit", "limits the moving grid's acceleration") \
  X(SHORT_FIRST_STEP, "short_first_step", "shortens the first-order step that starts BDF2") \
  X(SECOND_EULER_STEP, "second_euler_step", "does not extrapolate from an impulsive start") \
  X(STEP_GROWTH_LIMIT, "step_growth_limit", "lets the automatic step grow only slowly") \
  X(PEAK_SPEED_MEMORY, "peak_speed_memory", "keeps a past peak speed in the CFL condition") \
  X(ACCELERATION_STEP_LIMIT, "acceleration_step_limit", "limits the first step by given forces") \
  X(GRAVITY_STEP_LIMIT, "gravity_step_limit", "limits the step by the shortest gravity wave") \
  X(VARYING_GRAVITY_STEP_LIMIT, "varying_gravity_step_limit", "resolves a varying gravity") \
  X(STEP_ERROR_CONTROL, "step_error_control", "limits implicit steps by their local error") \
  X(INSTABILITY_STEP_LIMIT, "instability_step_limit", "limits implicit steps by a growth rate") \
  X(STIFFNESS_STEP_LIMIT, "stiffness_step_limit", "limits implicit steps beside a solid by their stiffness") \
  X(FORCING_STEP_LIMIT, "forcing_step_limit", "limits implicit steps if a formula depends on t") \
  X(EXPLICIT_MARANGONI, "explicit_marangoni", "prefers explicit steps in Marangoni flow") \
  X(INCREMENT_TOLERANCE, "increment_tolerance", "bounds the residual by the step's change of u") \
  X(STIFF_TOLERANCE, "stiff_tolerance", "tightens the solve, and its precision, with the stiffness of the tension") \
  X(OUTPUT_TOLERANCE, "output_tolerance", "tightens the solves before an output time")
// clang-format on
