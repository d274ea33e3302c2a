// PNG files. One can be decoded only from its start, so it is a single piece.
#include "shape/image.h"
#include <errno.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_PICTURE = 16384, MOST_PIXEL_BYTES = 8 };

typedef struct {
  FILE *file;
  png_structp png;
  png_infop info;
  Line *fault;
  int width, height, depth, channels;
  png_colorp palette; // null unless the picture has one
  int colours;
  png_bytep opacity; // of the first so many colours
  int opacities;
  png_color_16p clear; // the colour that stands for transparency, or null
  png_byte row[MOST_PIXEL_BYTES * LONGEST_PICTURE];
  double values[LONGEST_PICTURE];
  uint8_t is_dark[LONGEST_PICTURE];
} Picture;

static void Supply(png_structp png, png_bytep out, size_t size) {
  Picture *picture = png_get_io_ptr(png);
  if (fread(out, 1, size, picture->file) == size) return;
  ShapeRefuse(picture->fault, "is cut short");
  png_error(png, "");
}

static void Fail(png_structp png, png_const_charp cause) {
  ShapeRefuse(((Picture *)png_get_error_ptr(png))->fault, "is damaged: %s", cause);
  png_longjmp(png, 1);
}

static void IgnoreWarning(png_structp png PETSC_UNUSED, png_const_charp cause PETSC_UNUSED) {}

// The value is the index into a palette, or else the luma in the file's own depth.
static double ReadPixel(const Picture *picture, int i, uint8_t *is_dark) {
  const unsigned full = (1u << picture->depth) - 1, shift = picture->depth == 16 ? 8 : 0;
  unsigned sample[4] = {0};
  for (int c = 0; c < picture->channels; c++) {
    const png_byte *at = picture->row + ((i * picture->channels + c) << shift / 8);
    sample[c] = shift ? at[0] << 8u | at[1] : *at;
  }
  if (picture->palette) {
    const png_color colour =
        (int)*sample < picture->colours ? picture->palette[*sample] : (png_color){0};
    *is_dark = IsDark(colour.red, colour.green, colour.blue);
    return (int)*sample < picture->opacities && picture->opacity[*sample] < 128 ? NAN
                                                                                : (double)*sample;
  }
  const int is_colour = picture->channels > 2;
  const unsigned red = sample[0], green = sample[is_colour], blue = sample[2 * is_colour];
  const png_color_16 *clear = picture->clear;
  if (picture->channels % 2 == 0 && sample[picture->channels - 1] <= full / 2) return NAN;
  if (clear && (is_colour ? red == clear->red && green == clear->green && blue == clear->blue
                          : red == clear->gray))
    return NAN;
  *is_dark = is_colour ? IsDark(red >> shift, green >> shift, blue >> shift) : red <= full / 2;
  return Luma(red, green, blue);
}

// Every `step` pixels from `first`, as one pass of an interlaced file has them.
static void ReadPass(Picture *picture, const int first[2], const int step[2], Voxels *voxels) {
  const int count = (picture->width - first[0] + step[0] - 1) / step[0];
  for (int j = first[1]; j < picture->height && count > 0; j += step[1]) {
    png_read_row(picture->png, picture->row, NULL);
    for (int i = 0; i < count; i++)
      picture->values[i] = ReadPixel(picture, i, &picture->is_dark[i]);
    VoxelsStore(voxels, (int[]){first[0], picture->height - 1 - j, 0}, step[0], count,
                picture->values, picture->is_dark);
  }
}

static void Decode(void *context, Block block PETSC_UNUSED, Voxels *voxels, Line *fault) {
  Picture *picture = context;
  picture->fault = fault;
  if (setjmp(png_jmpbuf(picture->png))) return;
  png_set_packing(picture->png);
  png_read_update_info(picture->png, picture->info);
  if (png_get_interlace_type(picture->png, picture->info) == PNG_INTERLACE_NONE)
    ReadPass(picture, (int[]){0, 0}, (int[]){1, 1}, voxels);
  else
    for (int pass = 0; pass < PNG_INTERLACE_ADAM7_PASSES; pass++)
      ReadPass(picture, (int[]){PNG_PASS_START_COL(pass), PNG_PASS_START_ROW(pass)},
               (int[]){PNG_PASS_COL_OFFSET(pass), PNG_PASS_ROW_OFFSET(pass)}, voxels);
  png_read_end(picture->png, NULL);
}

static void ReadHeader(Picture *picture) {
  if (setjmp(png_jmpbuf(picture->png))) return;
  png_structp png = picture->png;
  png_infop info = picture->info;
  png_set_read_fn(png, picture, Supply);
  png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX); // ours has the clearer message
  png_read_info(png, info);
  picture->width = (int)png_get_image_width(png, info);
  picture->height = (int)png_get_image_height(png, info);
  picture->depth = png_get_bit_depth(png, info);
  picture->channels = png_get_channels(png, info);
  if (png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE)
    png_get_PLTE(png, info, &picture->palette, &picture->colours);
  png_get_tRNS(png, info, &picture->opacity, &picture->opacities, &picture->clear);
  if (picture->width > LONGEST_PICTURE || picture->height > LONGEST_PICTURE)
    ShapeRefuse(picture->fault, "has %d by %d pixels, more than the limit of %d to a side",
                picture->width, picture->height, LONGEST_PICTURE);
}

static void ClosePicture(void *context) {
  Picture *picture = context;
  png_destroy_read_struct(&picture->png, &picture->info, NULL);
  if (picture->file) fclose(picture->file);
  free(picture);
}

Shape *ReadPng(const char *path, const ShapeSettings *settings, Line *fault) {
  Picture *picture = TextAllocate(sizeof *picture);
  picture->fault = fault;
  picture->png = png_create_read_struct(PNG_LIBPNG_VER_STRING, picture, Fail, IgnoreWarning);
  picture->info = png_create_info_struct(picture->png);
  if (!(picture->file = fopen(path, "rb")))
    ShapeRefuse(fault, "cannot be read: %s", strerror(errno));
  else if (!picture->info) ShapeRefuse(fault, "cannot be read: libpng does not start");
  else if (png_sig_cmp(picture->row, 0, fread(picture->row, 1, 4, picture->file)) ||
           fseek(picture->file, 0, SEEK_SET))
    ShapeRefuse(fault, "is not a PNG file");
  else ReadHeader(picture);
  const int width = picture->width, height = picture->height;
  return ImageCreate(&(VoxelSource){2,
                                    {width, height, 1},
                                    {width, height, 1},
                                    Decode,
                                    ClosePicture,
                                    picture,
                                    "dark and opaque"},
                     settings, fault);
}
