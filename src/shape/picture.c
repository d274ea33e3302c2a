// PNG files. One can be decoded only from its start, so it is kept, as a bit for each pixel.
#include "shape/image.h"
#include <png.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_SIDE = 16384, CHANNELS = 4 };

typedef struct {
  int width, height;
  uint8_t *bits; // from the bottom row up
} Bitmap;

typedef struct {
  Bytes rest;
  Bitmap *bitmap;
  Line *fault;
} Decoder;

static void Supply(png_structp png, png_bytep out, size_t size) {
  Decoder *decoder = png_get_io_ptr(png);
  if (size > decoder->rest.size) {
    ShapeRefuse(decoder->fault, "is cut short");
    png_error(png, "");
  }
  memcpy(out, decoder->rest.data, size);
  decoder->rest = (Bytes){decoder->rest.data + size, decoder->rest.size - size};
}

static void Fail(png_structp png, png_const_charp cause) {
  ShapeRefuse(((Decoder *)png_get_error_ptr(png))->fault, "is damaged: %s", cause);
  png_longjmp(png, 1);
}

static void IgnoreWarning(png_structp png PETSC_UNUSED, png_const_charp cause PETSC_UNUSED) {}

// More opaque than not, and nearer to black than to white in luma.
static PetscBool IsDark(const png_byte rgba[CHANNELS]) {
  return rgba[3] >= 128 && 299 * rgba[0] + 587 * rgba[1] + 114 * rgba[2] < 127500;
}

// Every `step` pixels from `first`, as one pass of an interlaced file has them.
static void ReadPass(png_structp png, Bitmap *bitmap, const int first[2], const int step[2]) {
  png_byte row[CHANNELS * LONGEST_SIDE];
  for (int j = first[1]; j < bitmap->height && first[0] < bitmap->width; j += step[1]) {
    const png_byte *pixel = row;
    png_read_row(png, row, NULL);
    for (int i = first[0]; i < bitmap->width; i += step[0], pixel += CHANNELS) {
      const int n = (bitmap->height - 1 - j) * bitmap->width + i;
      bitmap->bits[n / 8] |= (uint8_t)(IsDark(pixel) << n % 8);
    }
  }
}

static void ReadPixels(png_structp png, png_infop info, Bitmap *bitmap) {
  png_set_expand(png);
  png_set_strip_16(png);
  png_set_gray_to_rgb(png);
  png_set_add_alpha(png, 0xFF, PNG_FILLER_AFTER);
  png_read_update_info(png, info);
  bitmap->bits = TextAllocate((size_t)bitmap->width * (size_t)bitmap->height / 8 + 1);
  if (png_get_interlace_type(png, info) == PNG_INTERLACE_NONE)
    ReadPass(png, bitmap, (int[]){0, 0}, (int[]){1, 1});
  else
    for (int pass = 0; pass < PNG_INTERLACE_ADAM7_PASSES; pass++)
      ReadPass(png, bitmap, (int[]){PNG_PASS_START_COL(pass), PNG_PASS_START_ROW(pass)},
               (int[]){PNG_PASS_COL_OFFSET(pass), PNG_PASS_ROW_OFFSET(pass)});
  png_read_end(png, NULL);
}

static void Decode(png_structp png, png_infop info, Decoder *decoder) {
  if (setjmp(png_jmpbuf(png))) return;
  png_set_read_fn(png, decoder, Supply);
  png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX); // ours has the clearer message
  png_read_info(png, info);
  Bitmap *bitmap = decoder->bitmap;
  bitmap->width = (int)png_get_image_width(png, info);
  bitmap->height = (int)png_get_image_height(png, info);
  if (bitmap->width <= LONGEST_SIDE && bitmap->height <= LONGEST_SIDE)
    ReadPixels(png, info, bitmap);
  else
    ShapeRefuse(decoder->fault, "has %d by %d pixels, more than the limit of %d to a side",
                bitmap->width, bitmap->height, LONGEST_SIDE);
}

static void ReadBits(void *source, Block block, uint8_t *within, Line *fault PETSC_UNUSED) {
  const Bitmap *bitmap = source;
  for (int j = 0; j < block.count[1]; j++)
    for (int i = 0; i < block.count[0]; i++) {
      const int n = (block.first[1] + j) * bitmap->width + block.first[0] + i;
      *within++ = bitmap->bits[n / 8] >> n % 8 & 1;
    }
}

static void CloseBitmap(void *source) {
  free(((Bitmap *)source)->bits);
  free(source);
}

Shape *ReadPng(Bytes file, Line *fault) {
  if (png_sig_cmp((png_const_bytep)file.data, 0, PetscMin(file.size, 4)))
    return ShapeRefuse(fault, "is not a PNG file");
  Bitmap *bitmap = TextAllocate(sizeof *bitmap);
  Decoder decoder = {file, bitmap, fault};
  png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &decoder, Fail, IgnoreWarning);
  png_infop info = png_create_info_struct(png);
  if (info) Decode(png, info, &decoder);
  else ShapeRefuse(fault, "cannot be read: libpng does not start");
  png_destroy_read_struct(&png, &info, NULL);
  if (HasFault(fault)) {
    CloseBitmap(bitmap);
    return NULL;
  }
  return ImageCreate((Voxels){.dim = 2,
                              .size = {bitmap->width, bitmap->height, 1},
                              .read = ReadBits,
                              .close = CloseBitmap,
                              .source = bitmap,
                              .if_empty = "no pixel is dark and opaque"});
}
