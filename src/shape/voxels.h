// Which voxels of an image are within. A file is decoded in pieces that suit its layout, and the
// latest pieces are kept as a bit for each voxel.
#pragma once

#include "shape/kinds.h"

typedef struct {
  int first[3], count[3];
} Block;

typedef struct Voxels Voxels;

// What the reader of a file gives.
typedef struct {
  int dim, size[3]; // 1 on the unused axis
  int piece[3];     // the least block that can be decoded alone
  // Calls VoxelsStore for all of the block, which is made of such pieces, or fills the fault.
  void (*decode)(void *context, Block block, Voxels *voxels, Line *fault);
  void (*close)(void *context);
  void *context;
  const char *by_default; // the kind of voxel that is within unless there is a rule
} VoxelSource;

enum { LONGEST_SIDE = 65536, LONGEST_CUBE_SIDE = 2048, LONGEST_BLOCK = 128 };

// Refuses a size that is empty or beyond the limits, and else stores it.
void VoxelsTakeSize(const double size[3], VoxelSource *source, Line *fault);

// Takes over the source.
Voxels *VoxelsCreate(const VoxelSource *source, const ShapeSettings *settings);
void VoxelsDestroy(Voxels *voxels);

// Takes `count` voxels, from `at` and `step` apart along x. Each has a value, which is NaN if it is
// transparent, and is within by default or not.
void VoxelsStore(Voxels *voxels, const int at[3], int step, int count, const double *values,
                 const uint8_t *by_default);

// Sets a byte to 0 or 1 for each voxel of the block, with x fastest, or fills the fault.
void VoxelsRead(Voxels *voxels, Block block, uint8_t *within, Line *fault);

// Of the values that have been decoded on all ranks.
typedef struct {
  double least, most;
  double mixed; // the share of voxels that have neither of the two commonest values
} VoxelValues;
PetscErrorCode VoxelsGatherValues(const Voxels *voxels, MPI_Comm comm, VoxelValues *values);
