// Surface tension at the open faces. The part of an interface that has left is not known, so near
// such a face its curvature is not either. There the pressure jump fades into the mean of the rest
// of its body, and the face lets that body keep it. An even jump moves nothing.
#pragma once

#include "bodies/body.h"
#include "jump/jump.h"

// Changes the cuts' tractions, and adds the bodies' own pressures on the open faces to b.
PetscErrorCode EvenOutLeaving(const Bodies *bodies, Jump *jump, PetscReal *const b[3]);
