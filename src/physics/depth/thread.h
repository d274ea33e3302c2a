// A thread of the inside fluid that is too narrow to touch the floor and the lid. Its two menisci
// meet there at the width
//
//   w_c = H (1 - sin(theta)) / |cos(theta)|,     theta > 90 degrees,
//
// which is H where the outside fluid wets. A narrower thread is round, so its curvature across the
// gap rises by 2 / w - 2 / w_c, and it pinches off (Roof 1970; Dangla et al. 2013). Without that a
// planar thread is stable, and makes no drops.
#pragma once

#include "jump/jump.h"

// Collective. Adds beta times that to the tractions, where beta is their tension.
PetscErrorCode AddThreadPressure(Jump *jump);
