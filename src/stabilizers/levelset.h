// The stabilisers of the level set's transport, its reinitialisation and the volume correction.
#pragma once

// clang-format off
#define LEVEL_SET_STABILIZERS(X) \
  X(GEOMETRY_BLEND, "geometry_blend", "lowers the order of the geometry at a kink in phi") \
  X(CURVATURE_CAP, "curvature_cap", "caps the curvature at that of a cell") \
  X(SPHERICAL_CURVATURE, "spherical_curvature", "makes the curvature of a sphere almost exact") \
  X(FACE_SIGN_LIMITER, "face_sign_limiter", "gives phi on a face the sign that its cells share") \
  X(LOCAL_VELOCITY_BLEND, "local_velocity_blend", "damps aliasing on cells that are not square") \
  X(HYPERDIFFUSION, "hyperdiffusion", "damps waves of the interface that are a few cells long") \
  X(HYPERDIFFUSION_ONSET, "hyperdiffusion_onset", "fades the hyperdiffusion in a fluid at rest") \
  X(GRAVITY_HYPERDIFFUSION, "gravity_hyperdiffusion", "damps the shortest gravity waves too") \
  X(REINITIALIZATION_INTERVAL, "reinitialization_interval", "reinitialises only after a move") \
  X(REINITIALIZATION_AT_REST, "reinitialization_at_rest", "reinitialises a pool at rest too") \
  X(REINITIALIZATION_BLEND, "reinitialization_blend", "uses a low-order distance at a kink") \
  X(BOUNDARY_SEED_FILTER, "boundary_seed_filter", "ignores a zero level on a side of the box") \
  X(SHEARED_MIRROR, "sheared_mirror", "lets a level surface meet a tilted wall undisturbed") \
  X(INFLOW_GHOST_CLIP, "inflow_ghost_clip", "keeps phi a distance past an inlet") \
  X(LOCAL_VOLUME_CORRECTION, "local_volume_correction", "conserves volume near a kink in phi") \
  X(FILM_RETENTION, "film_retention", "skips a reinitialisation that would erase a fluid") \
  X(FILM_RECOVERY, "film_recovery", "brings back a fluid that lies between the cell centres") \
  X(VOLUME_SHIFT_LIMIT, "volume_shift_limit", "limits Newton's steps in the volume correction") \
  X(VOLUME_REDISTRIBUTION, "volume_redistribution", "gives a lost body's volume to its neighbour") \
  X(STALLED_VOLUME_RELEASE, "stalled_volume_release", "lets a neighbour make up the volume that a body cannot reach") \
  X(NESTED_VOLUME_SHIFTS, "nested_volume_shifts", "holds the volumes of bodies within bodies") \
  X(INFLOW_VOLUME_BALANCE, "inflow_volume_balance", "holds an open body to the flux into it") \
  X(INFLOW_TOLERANCE, "inflow_tolerance", "allows for the error of the flux through a cut face") \
  X(UNASSIGNED_INFLOW, "unassigned_inflow", "counts fluid that enters before it forms a body") \
  X(OPEN_SIDE_LABELS, "open_side_labels", "keeps an entering body apart from those in the box")
// clang-format on
